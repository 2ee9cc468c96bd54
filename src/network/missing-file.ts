import { defineGuard } from '../core/guards';

/** For attachments, images and uploads. `what` names the thing with its path. */
export const nothingToSend = defineGuard<{ what: string }>({
  kind: 'missing-input',
  fails: 'row',
  sentence: ({ what }) => `${what} does not exist, and would not be sent; check its name`,
});
