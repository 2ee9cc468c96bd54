/** What steps and entries need to work with a database. */
export * from './catalog';
export * from './connections/connect';
export * from './connections/connection';
export * from './database';
export * from './connections/find-connection';
export { resolveConnection } from './connections/resolve-connection';
export { DatabaseError } from './connections/shared-connection';
export * from './sql/run-script';
export type { Connection } from './dialect';
export type { Prepared } from './driver';
export * from './step';
