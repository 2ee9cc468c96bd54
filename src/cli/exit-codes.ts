export const EXIT = {
  success: 0,
  failed: 1,
  unexpected: 2,
  notStarted: 3,
  notLoaded: 7,
  /** Kettle's code for a missing plugin and for a command line that cannot be read. */
  unsupported: 8,
  usage: 9,
} as const;
