/** What a step type imports: the contract, its bodies, option declarations and errors. */
export * from '../errors';
export * from '../model/field-options';
export * from '../model/injection';
export * from '../model/options';
export { batchGauge } from './batch-gauge';
export * from './body';
export * from './step';
