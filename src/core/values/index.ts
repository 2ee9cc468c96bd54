/** What steps need to work with values. */
export * from './column';
export * from './compare';
export * from './convert';
export * from './decimal';
export * from './format';
export * from './integer';
export * from './java-text';
export * from './layout';
export * from './parse';
export * from './settings';
export * from './value';
