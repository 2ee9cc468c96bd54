/** What steps and entries need to work with a database. */
export * from './catalog';
export * from './connect';
export * from './connection';
export * from './database';
export * from './find-connection';
export { DatabaseError } from './line';
export * from './run-script';
