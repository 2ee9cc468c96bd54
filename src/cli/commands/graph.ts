import type { TransformationRun } from '../../core/engine/transformation-run';
import { JobRun } from '../../core/job/job-run';
import { writeOut } from '../../core/log/console';
import {
  addEfforts,
  type Diagram,
  jobDiagram,
  transformationDiagram,
} from '../../inspect/graph/diagram';
import { toMermaid } from '../../inspect/graph/mermaid';
import { effortsOf, masked } from '../../inspect/graph/of-run';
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
