/** The masks in which Kettle writes times into its own files and logs, whatever the settings. */
export const SECONDS_MASK = 'yyyy/MM/dd HH:mm:ss';
export const DATE_MASK = 'yyyy/MM/dd HH:mm:ss.SSS';
export const TIMESTAMP_MASK = 'yyyy/MM/dd HH:mm:ss.SSSSSSSSS';

/** As Java's `Date.toString()`, which always uses the names of `en_US`. */
export const JAVA_DATE_MASK = 'EEE MMM dd HH:mm:ss zzz yyyy';
