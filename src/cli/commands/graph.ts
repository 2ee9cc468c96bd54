import { TransformationRun } from '../../core/engine/transformation-run';
import { JobRun } from '../../core/job/job-run';
import { writeOut } from '../../core/log/console';
import { maskSecrets } from '../../core/log/secrets';
import type { Run } from '../../core/run/run';
import {
  addEfforts,
  type Diagram,
  type Effort,
  jobDiagram,
  transformationDiagram,
} from '../../inspect/graph/diagram';
import { toMermaid } from '../../inspect/graph/mermaid';
import { toSvg } from '../../inspect/graph/svg';
import { survey } from '../../inspect/survey';
import { EXIT } from '../exit-codes';
import { reportFile } from '../report-file';
import { surveyOptions } from '../sources';
import type { CommandContext } from '../tool';
import { RunStatistics } from '../../core/run/statistics';
import type { GraphFormat } from '../option-values';
import runCommand from './run';

const RENDERERS: Readonly<Record<GraphFormat, (diagram: Diagram) => string>> = {
  svg: toSvg,
  markdown: (diagram) => `\`\`\`mermaid\n${toMermaid(diagram)}\`\`\`\n`,
  mermaid: toMermaid,
};

function effortsOf(root: Run, statistics: RunStatistics): Effort[] {
  if (!(root instanceof TransformationRun)) {
    return statistics.entries
      .filter(({ file }) => file === root.definition.origin.label)
      .map(({ name, millis, errors }) => ({ name, millis, failed: errors > 0 }));
  }
  return root.definition.steps.flatMap(({ name }) => {
    const copies = root.copiesOf(name);
    const sum = (amount: (copy: (typeof copies)[number]) => number): number =>
      copies.reduce((total, copy) => total + amount(copy), 0);
    const rows = sum(({ counters, fanOut }) => counters.written / fanOut || counters.read);
    return copies.length > 0
      ? [
          {
            name,
            rows,
            millis: sum(({ task }) => task.busyMillis),
            failed: sum(({ errors }) => errors) > 0,
          },
        ]
      : [];
  });
}

/** Before rendering, since an escaped or wrapped secret would not be found. */
function masked({ title, boxes, arrows, notes }: Diagram): Diagram {
  const copies = new Map(boxes.map((box) => [box, { ...box, name: maskSecrets(box.name) }]));
  return {
    title: maskSecrets(title),
    boxes: [...copies.values()],
    arrows: arrows.map(({ from, to, kind }) => ({
      from: copies.get(from) ?? from,
      to: copies.get(to) ?? to,
      kind,
    })),
    notes: notes.map((note) => ({ ...note, text: maskSecrets(note.text) })),
  };
}

export default async function graph(context: CommandContext): Promise<number> {
  const name = context.line.value('graph');
  const render = RENDERERS[context.line.parsed('graph') ?? 'mermaid'];
  const definition = await context.load();
  const write = /^-?$/.test(name) ? writeOut : await reportFile(name);
  const diagram =
    definition.kind === 'job'
      ? jobDiagram(definition)
      : transformationDiagram(
          definition,
          (await survey(definition, surveyOptions(context, definition))).run as TransformationRun,
        );
  const statistics = new RunStatistics();
  const code = context.line.isOn('run')
    ? await runCommand(context, {
        onRun: (run) => void (run instanceof JobRun && !run.parent && statistics.onRun(run)),
        after: ({ root }) => root && addEfforts(diagram, effortsOf(root, statistics)),
      })
    : EXIT.success;
  await write(render(masked(diagram)));
  return code;
}
