import {
  defineStep,
  flag,
  ignored,
  integer,
  list,
  path,
  type Step,
  streamRows,
  text,
  type Values,
} from '../../../core/engine';
import { calledTransformation, callFrom } from '../shared/call';
import { runWithin } from '../shared/embedded';
import { type Given, InjectionTarget } from './inject';
import { injection } from './injection';
import { readDefinition, type TransformationDefinition } from '../../../core/model/definition';
import { XmlNode } from '../../../core/model/xml';
import { loadType } from '../../../core/run/session';
import { sendersOf } from '../../shared/layouts';
import {
  equalsIgnoringCase,
  type Field,
  isNumeric,
  plainFormatter,
  type Row,
} from '../../../core/values';

const declared = {
  template: { ...calledTransformation, isTemplate: true },
  resultStep: text('source_step', {
    about: 'The step of the template whose rows this step passes on.',
  }),
  resultFields: list(
    'source_output_fields/source_output_field',
    {
      name: text('source_output_field_name'),
      type: text('source_output_field_type'),
      length: integer('source_output_field_length', -1),
      precision: integer('source_output_field_precision', -1),
    },
    { about: 'No effect: the rows keep their own fields.' },
  ),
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
type Mapping = Options['mappings'][number];

interface Target {
  readonly step: InjectionTarget;
  readonly mappings: Mapping[];
}

interface Opened {
  readonly template: TransformationDefinition;
  /** By the element of the template's step. */
  readonly targets: ReadonlyMap<XmlNode, Target>;
}

/** Values as definitions save them. */
function savedText(field: Field): (row: Row) => string {
  const write = field.type === 'Number' ? String : plainFormatter(field);
  return (row) => (row[field.index] === null ? '' : (write(row[field.index]) ?? ''));
}

/** As in Kettle, a mapping from or to a step that is gone does not stop the run. */
async function findTargets(
  { mappings }: Options,
  template: TransformationDefinition,
  step: Step,
): Promise<Opened['targets']> {
  const targets = new Map<XmlNode, Target>();
  const senders = sendersOf(step);
  for (const mapping of mappings) {
    const { key, source } = mapping;
    const definition = template.steps.find(({ name }) => equalsIgnoringCase(name, mapping.target));
    if (!definition) {
      step.warn(
        `mappings to "${mapping.target}"`,
        () =>
          `the template ${template.origin.label} has no step "${mapping.target}", ` +
          'so the mappings to it have no effect',
      );
      continue;
    }
    if (source && !senders.some((sender) => equalsIgnoringCase(sender, source))) {
      step.warn(
        `mappings from "${source}"`,
        () => `no hop comes from a step "${source}", so the mappings from it have no effect`,
      );
      continue;
    }
    const type = await loadType(step.run.session.steps, definition.type, 'step');
    const target = targets.get(definition.node) ?? {
      step: new InjectionTarget(definition, type),
      mappings: [],
    };
    targets.set(definition.node, target);
    if (target.step.takes(key)) {
      target.mappings.push(mapping);
    } else {
      step.log.warn(
        `the key ${key} of the step "${definition.name}" is out of date and has no effect`,
      );
    }
  }
  return targets;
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
  const givenBy = ({ key, source, field: name }: Mapping): Given[] => {
    if (!source) {
      return [{ key, values: [name], isNumber: false, isConstant: true }];
    }
    const given = rows.get(source.toLowerCase()) ?? [];
    if (given.length === 0) {
      return [];
    }
    const field = step.info(source).layout.require(name);
    const values = given.map(savedText(field));
    return [{ key, values, isNumber: isNumeric(field.type), isConstant: false }];
  };
  const children = template.node.children.map((node) => {
    const target = targets.get(node);
    return target ? target.step.filled(target.mappings.flatMap(givenBy)) : node;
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
  injection,
  traits: ({ saveAs }) => ({
    effects: saveAs !== '' ? 'writes' : 'reads',
    state: 'run',
    placement: 'with-run',
    runsCode: true,
  }),
  infoSteps: (_, previous) => previous,
  async open({ options, step }) {
    const template = await step.load('transformation', options.template);
    return { template, targets: await findTargets(options, template, step) };
  },
  prepare: ({ options, step, opened }) =>
    streamRows(undefined, async function* () {
      const node = await fill(options, opened(), step);
      if (options.saveAs) {
        // If it is run too, it is there to be looked at when that has failed.
        const file = options.onlySaves
          ? step.outputFile(options.saveAs)
          : step.file(options.saveAs);
        await file.writeWhole(
          Buffer.from(`<?xml version="1.0" encoding="UTF-8"?>\n${node.toString()}`),
        );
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
