/** The masks in which Kettle writes times into its own files and logs, whatever the settings. */
export const SECONDS_MASK = 'yyyy/MM/dd HH:mm:ss';
export const DATE_MASK = 'yyyy/MM/dd HH:mm:ss.SSS';
export const TIMESTAMP_MASK = 'yyyy/MM/dd HH:mm:ss.SSSSSSSSS';
