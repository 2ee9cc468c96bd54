import { valueType } from '../../../core/model/field-options';
import { integer, text, type Values } from '../../../core/model/options';
import { column } from '../../../core/values/column';
import { Layout } from '../../../core/values/layout';

/** A field that a step says it will be handed. */
export const declaredField = {
  name: text('name'),
  type: valueType(),
  length: integer('length', -1),
  precision: integer('precision', -1),
};

export function declaredLayout(fields: readonly Values<typeof declaredField>[]): Layout {
  return Layout.of(
    fields.filter(({ name }) => name).map(({ name, type, ...size }) => column(name, type, size)),
  );
}
