/**
 * `pan-kitchen/plugin`: all that a plugin may use. What stands here must work in every later release,
 * so it holds nothing of the engine. See docs/plugins.md.
 */
export { DataError, KettleError, quote, StartupError, UnsupportedError } from '../core/errors';
export { defineGuard } from '../core/guards';
export { columnOf, columnOptions, valueType } from '../core/model/field-options';
export { below } from '../core/model/injection';
export {
  choice,
  expanded,
  flag,
  group,
  ignored,
  integer,
  list,
  type Option,
  path,
  secret,
  type Spec,
  text,
  unsupported,
  type Values,
} from '../core/model/options';
export {
  column,
  converter,
  Decimal,
  formatter,
  millisOf,
  nullTest,
  parser,
  reader,
  type Column,
  type Field,
  Layout,
  type Row,
  type Value,
  type ValueType,
  wholeFormatter,
} from '../core/values';
export * from './activity';
export { type ClassDeclaration, defineClass } from './class';
export * from './entry';
export * from './json';
export * from './step';
export * from './trust';
