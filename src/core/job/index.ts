/** What a job entry type imports: the contract, option declarations and errors. */
export * from '../errors';
export * from '../model/field-options';
export * from '../model/options';
export * from './entry';
