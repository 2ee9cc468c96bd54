/** What the two steps for unique rows share. */
import type { Step } from '../../../core/engine/step';
import { DataError } from '../../../core/errors';
import { expanded, flag, type Values } from '../../../core/model/options';
import type { Row } from '../../../core/values/value';

export const duplicateOptions = {
  rejects: flag('reject_duplicate_row', {
    about: 'Sends duplicates to the error hop, if there is one.',
  }),
  description: expanded('error_description'),
};

export function duplicateHandler(
  step: Step,
  { rejects, description }: Values<typeof duplicateOptions>,
  keys: readonly { readonly name: string }[],
): (row: Row) => void {
  const fault = new DataError(description || 'the row is a duplicate', {
    description: description || null,
    field: keys.map(({ name }) => name).join(',') || undefined,
  });
  return rejects && step.hasErrorHop ? (row) => step.reject(row, fault) : () => undefined;
}
