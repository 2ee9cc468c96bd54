import { count } from '../../core/errors';
import { allowOption } from '../../core/guards/allowances';
import { compare, type CompareReport } from '../../verify/compare';
import { printable } from '../display';
import { parametersFor } from '../parameters';
import { sourcesOf } from '../sources';
import type { CommandContext } from '../tool';
import { giveVerdict, type Presentation } from '../verdict';

function moreLines({ guards, parts, status }: CompareReport): string[] {
  const agreeing = parts.filter((part) => part.status === 'equal').length;
  const uses = guards.map((use) => {
    const verb = use.outcome === 'fails' ? 'stop' : 'mend';
    const option = allowOption(use.kind, use);
    return printable(
      `    ${verb} step "${use.step}" (${count(use.count)}×): ${use.message}; ${option}`,
    );
  });
  return [
    ...(agreeing > 0 && status !== 'equal'
      ? [`  ${agreeing} of ${parts.length} steps agree.`]
      : []),
    ...(uses.length > 0 ? ['  Without -allow=all, the guards would:', ...uses] : []),
  ];
}

const PRESENTATION: Presentation<CompareReport> = {
  title: '-compare',
  sides: ['Kettle', 'here'],
  noun: 'step',
  onlyFirst: true,
  hasOwnTimeout: true,
  moreLines,
  footer:
    'Nothing was written. This compares rows; the bytes that writers make of them are for -diff.',
};

export default function compareCommand(context: CommandContext): Promise<number> {
  const { line, session } = context;
  return giveVerdict(context, PRESENTATION, async function* (signal) {
    // Beside a named transformation, other words are its arguments, as in a run.
    const isNamed = Boolean(line.value('file') || line.value('trans'));
    const sources = await sourcesOf(
      isNamed ? { ...context, line: line.withoutPositionals() } : context,
    );
    yield* compare(sources, {
      session,
      signal,
      peer: line.value('compare'),
      parametersFor: (definition) => parametersFor(definition, line),
      arguments: isNamed ? line.positionals : [],
      timeoutMillis: line.parsed('timeout')?.millis,
      most: line.parsed('rows'),
    });
  });
}
