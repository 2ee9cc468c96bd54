import manifest from '../../package.json' with { type: 'json' };

export const VERSION: string = manifest.version;

/** The Kettle release whose behaviour we follow, as files that ask for the version see it. */
export const KETTLE_VERSION = '9.3.0.0';
export const KETTLE_BUILD_DATE = '2022-04-12 00.00.00';
