import {
  defineStep,
  flag,
  ignored,
  list,
  path,
  StartupError,
  type Step,
  streamRows,
  text,
  type Values,
} from '../../../core/engine';
import { calledTransformation, callFrom } from '../shared/call';
import { runWithin } from '../shared/embedded';
import { injected, placeOf } from './inject';
import {
  readDefinition,
  type StepDefinition,
  type TransformationDefinition,
} from '../../../core/model/definition';
import { XmlNode } from '../../../core/model/xml';
import { sendersOf } from '../../shared/layouts';
import { equalsIgnoringCase, type Field, plainFormatter, type Row } from '../../../core/values';

const declared = {
  template: { ...calledTransformation, isTemplate: true },
  resultStep: text('source_step', {
    about: 'The step of the template whose rows this step passes on.',
  }),
  resultFields: ignored('source_output_fields', 'The rows keep their own fields.'),
  saveAs: path('target_file', 'write'),
  onlySaves: flag('no_execution'),
  streamFrom: text('stream_source_step'),
  streamTo: text('stream_target_step'),
  mappings: list('mappings/mapping', {
    target: text('target_step_name'),
    key: text('target_attribute_key'),
    isDetail: ignored('target_detail', 'The key tells whether it belongs to a list.'),
    source: text('source_step', { about: 'Without one, `source_field` is a constant.' }),
    field: text('source_field'),
  }),
};

type Options = Values<typeof declared>;
type Target = Omit<Options['mappings'][number], 'target'> & {
  readonly target: StepDefinition;
  readonly place: string;
};

interface Opened {
  readonly template: TransformationDefinition;
  readonly targets: readonly Target[];
}

/** Values as definitions save them. */
function savedText(field: Field): (row: Row) => string {
  const write = field.type === 'Number' ? String : plainFormatter(field);
  return (row) => (row[field.index] === null ? '' : (write(row[field.index]) ?? ''));
}

function findTargets(
  { mappings }: Options,
  template: TransformationDefinition,
  step: Step,
): Target[] {
  return mappings.flatMap((mapping) => {
    const target = template.steps.find(({ name }) => equalsIgnoringCase(name, mapping.target));
    if (!target) {
      throw new StartupError(
        `the template ${template.origin.label} has no step "${mapping.target}"`,
      );
    }
    if (mapping.source) {
      step.info(mapping.source);
    }
    const place = placeOf(target, mapping.key);
    if (!place) {
      step.log.warn(
        `the key ${mapping.key} of the step "${target.name}" is out of date and has no effect`,
      );
    }
    return place ? { ...mapping, target, place } : [];
  });
}

async function fill(options: Options, { template, targets }: Opened, step: Step): Promise<XmlNode> {
  const rows = new Map<string, Row[]>();
  for (const name of sendersOf(step).filter((sender) => !isStreamed(options, sender))) {
    const batches: Row[][] = [];
    for await (const batch of step.info(name)) {
      batches.push(batch);
    }
    rows.set(name.toLowerCase(), batches.flat());
  }
  const injections = targets.map(({ target, place, source, field }) => {
    const given = rows.get(source.toLowerCase()) ?? [];
    const values =
      given.length > 0 ? given.map(savedText(step.info(source).layout.require(field))) : [];
    return { target, place, values: source ? values : field };
  });
  const children = template.node.children.map((node) => {
    const own = injections.filter(({ target }) => target.node === node);
    return own.length > 0 ? injected(own[0].target, own) : node;
  });
  return new XmlNode(template.node.name, '', children);
}

function isStreamed({ streamFrom, streamTo }: Options, sender: string): boolean {
  return streamTo !== '' && equalsIgnoringCase(sender, streamFrom);
}

export default defineStep({
  title: 'ETL metadata injection',
  summary: 'Fills the options of a template transformation from rows, and runs or saves it.',
  options: declared,
  traits: ({ saveAs }) => ({
    effects: saveAs !== '' ? 'writes' : 'reads',
    state: 'run',
    placement: 'with-run',
  }),
  infoSteps: (_, previous) => previous,
  async open({ options, step }) {
    const template = await step.load('transformation', options.template);
    return { template, targets: findTargets(options, template, step) };
  },
  prepare: ({ options, step, opened }) =>
    streamRows(undefined, async function* () {
      const node = await fill(options, opened(), step);
      if (options.saveAs) {
        await step
          .file(options.saveAs)
          .writeAll(Buffer.from(`<?xml version="1.0" encoding="UTF-8"?>\n${node.toString()}`));
      }
      if (options.onlySaves) {
        return;
      }
      const { streamFrom, streamTo, resultStep } = options;
      const definition = readDefinition(node, opened().template.origin, 'transformation');
      const inner = yield* runWithin(step, definition, callFrom(step, [], true), {
        entry:
          streamFrom && streamTo
            ? { name: streamTo, channels: (host) => host.info(streamFrom).channels }
            : undefined,
        exit: resultStep,
      });
      // Kettle shows the template's counts in place of the step's own.
      Object.assign(step.counters, inner.result.lines);
    }),
});
