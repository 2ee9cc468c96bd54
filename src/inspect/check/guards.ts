/** The places where a guard can be foreseen. */
import { allowOption } from '../../core/guards/allowances';
import { comesAfter } from '../../core/engine/step-order';
import type { StepRun } from '../../core/engine/step-run';
import { type FileLine, fileListOption } from '../../core/files/file-list';
import { readOptions } from '../../core/model/options';
import type { Foresight } from '../../core/model/traits';
import { loadType } from '../../core/run/session';
import { type Part, type Survey, valueOf } from '../survey';
import type { Finding } from './finding';

function truncates({ type, options, input }: StepRun): boolean {
  try {
    return (
      type.tables?.(options, input.layout).some(({ access }) => access === 'truncate') ?? false
    );
  } catch {
    // What is wrong with the step is a finding of its own.
    return false;
  }
}

function optionalFiles({ step, options }: Part, surveyed: Survey): Foresight[] {
  const saved = options.find(({ option }) => option.read === fileListOption.read);
  const lines = (saved && (valueOf(saved, surveyed) as FileLine[] | undefined)) ?? [];
  const named = lines.filter(({ name }) => name);
  if (!step || named.length === 0 || named.some(({ required, mask }) => required || mask)) {
    return [];
  }
  const loader = step.run.steps.find((other) => comesAfter(other, step) && truncates(other));
  const message = `${named[0].name} is not required, but "${loader?.name}" empties its table, so the run fails on a day without it`;
  return loader ? [{ kind: 'missing-input', message }] : [];
}

async function foreseenBy(
  { step, type, node }: Part,
  { run }: Survey,
): Promise<readonly Foresight[]> {
  try {
    if (step) {
      return step.type.foresee?.(step.options) ?? [];
    }
    const known = await loadType(run.session.entries, type, 'job entry');
    return known.foresee?.(readOptions(known.options, node, run.variables)) ?? [];
  } catch {
    return [];
  }
}

export async function guardFindings(part: Part, surveyed: Survey): Promise<Finding[]> {
  const place = { file: surveyed.definition.origin.label, step: part.name };
  const finding = (message: string, option: string): Finding => ({
    severity: 'info',
    code: 'guard',
    where: part.place,
    message: `${message}; ${option} gives Kettle's way`,
  });
  return [
    ...(await foreseenBy(part, surveyed)).map(({ kind, message }) =>
      finding(message, allowOption(kind, place)),
    ),
    // That guard sits in the step that would empty its table.
    ...optionalFiles(part, surveyed).map(({ kind, message }) =>
      finding(message, allowOption(kind, { ...place, step: '' })),
    ),
  ];
}
