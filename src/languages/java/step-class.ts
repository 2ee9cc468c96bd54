/**
 * The class that a user's Java step extends. Its methods that wait are generators, which yield what
 * they wait for.
 */
import type { RowStream, Step, Target } from '../../core/engine/step';
import { KettleError, UnsupportedError } from '../../core/errors';
import { sameName } from '../../core/names';
import { Counters } from '../../core/run/result';
import type { Layout, Row } from '../../core/values';
import { defineClass, instancesOf } from './classes';
import './library';
import { resized } from './library/collections';
import { getters, RowMeta, type ValueMeta } from './library/rows';
import { StepObject } from './library/runs';
import { enumeration, isNamed, JavaObject, type Named, raise } from './objects';

declare module './signature' {
  interface JavaTypes {
    RowSet: RowSet;
    Fields: Named;
  }
}

/**
 * Its rows are sent on whenever it yields. It yields the work whose result it needs, or the
 * milliseconds to sleep.
 */
export type Waiting<T> = Generator<(() => unknown) | number, T, unknown>;

export const WAITING_METHODS = ['getRow', 'getRowFrom', 'putRow', 'putRowTo', 'sleep'];

export interface Wiring {
  readonly parameters: ReadonlyMap<string, string>;
  /** The names of the info and target steps, by their tags. */
  readonly infos: ReadonlyMap<string, string>;
  readonly targets: ReadonlyMap<string, string>;
  readonly clearsFields: boolean;
  /** The code builds its own layout, so that of its first row counts. */
  readonly shapesRows: boolean;
}

class RowSet extends JavaObject {
  readonly meta: RowMeta;
  private batch: Row[] = [];
  private at = 0;

  constructor(
    readonly name: string,
    layout: Layout,
    private readonly source?: Pick<RowStream, 'next'>,
    readonly target?: Target,
  ) {
    super();
    this.meta = new RowMeta(layout);
  }

  /** Rows that the engine has counted as read, and that the code has not had yet. */
  get unread(): number {
    return this.batch.length - this.at;
  }

  *take(): Waiting<unknown[] | null> {
    if (this.unread === 0) {
      this.batch = ((yield () => this.source?.next()) as Row[] | undefined) ?? [];
      this.at = 0;
    }
    if (this.unread === 0) {
      return null;
    }
    // Kettle's rows have room to spare, and code comes to rely on it.
    return resized(this.meta.toObjects(this.batch[this.at++]), this.meta.metas.length + 10);
  }
}

class FieldHelper extends JavaObject {
  readonly index: number;
  readonly meta: ValueMeta;

  constructor(rowMeta: RowMeta, name: string) {
    super();
    this.meta = rowMeta.at((this.index = rowMeta.require(name)));
  }
}

export class TransformClass extends StepObject {
  first = true;
  outputMeta: RowMeta;
  sentMeta: RowMeta | undefined;
  readonly pending: Row[] = [];
  readonly input: RowSet;
  private readonly rowSets = new Map<string, RowSet>();
  private readonly helpers: Record<string, Map<string, FieldHelper> | undefined> = {};
  /** One for each hop that leaves the step, with its target if the code may pick it. */
  private readonly hops: readonly (Target | undefined)[];
  private readonly targets: readonly Target[];
  private readonly distributes: boolean;
  private dealt = 0;
  private sent = 0;

  constructor(
    step: Step,
    readonly wiring: Wiring,
    layouts: { readonly input: Layout; readonly output: Layout },
    batches: AsyncIterator<Row[]>,
  ) {
    super(step);
    this.input = new RowSet('', layouts.input, {
      next: async () => (await batches.next()).value as Row[] | undefined,
    });
    this.outputMeta = new RowMeta(layouts.output);
    const leaving = step.run.definition.hops.filter(
      ({ from, to, enabled }) =>
        enabled &&
        from.name === step.name &&
        !sameName(from.errorHandling?.get('target_step') ?? '', to.name),
    );
    this.hops = leaving.map(({ to }) => step.target(to.name));
    this.targets = this.hops.filter((target) => target !== undefined);
    this.distributes = leaving.every(({ from }) => from.distributes);
  }

  get inputMeta(): RowMeta | null {
    return this.step.hasInput ? this.input.meta : null;
  }

  get lines(): Counters {
    const lines = new Counters().add(this.step.counters);
    return Object.assign(lines, {
      read: lines.read - this.input.unread,
      written: lines.written + this.pending.length,
    });
  }

  putRow(meta: RowMeta, objects: unknown[], target?: Target): void {
    if (this.wiring.shapesRows && !this.sentMeta) {
      this.sentMeta = meta;
      for (const one of this.targets) {
        one.setLayout(meta.layout);
      }
    }
    const row = (this.sentMeta ?? this.outputMeta).toRow(objects);
    if (target || this.targets.length === 0) {
      (target ?? this.pending).push(row);
    } else {
      this.deal(row);
    }
  }

  /** A row that is sent to no step in particular goes by all hops, those to targets included. */
  private deal(row: Row): void {
    if (this.distributes) {
      (this.hops[this.dealt++ % this.hops.length] ?? this.pending).push(row);
      return;
    }
    for (const target of this.targets) {
      target.push(row.slice());
    }
    if (this.targets.length < this.hops.length) {
      this.pending.push(row);
    }
  }

  *send(meta: RowMeta, objects: unknown[], target?: Target): Waiting<void> {
    this.putRow(meta, objects, target);
    if (++this.sent % this.step.batchSize === 0) {
      yield 0;
    }
  }

  rowSet(kind: 'info' | 'target', name: string): RowSet {
    const known = this.rowSets.get(`${kind} ${name}`);
    if (known) {
      return known;
    }
    const source = kind === 'info' ? this.step.info(name) : undefined;
    const target = kind === 'target' ? this.step.target(name) : undefined;
    const created = new RowSet(name, source?.layout ?? this.outputMeta.layout, source, target);
    this.rowSets.set(`${kind} ${name}`, created);
    return created;
  }

  targetOf({ name, target }: RowSet): Target {
    if (target) {
      return target;
    }
    const hasHop = this.step.run.definition.hops.some(
      ({ from, to, enabled }) => enabled && from.name === this.step.name && sameName(to.name, name),
    );
    throw hasHop
      ? new UnsupportedError(`putRowTo needs "${name}" among the step's target steps`)
      : new KettleError(`no enabled hop leads to the target step "${name}"`);
  }

  tagged(kind: 'info' | 'target', tag: string): RowSet {
    return this.rowSet(
      kind,
      this.wiring[`${kind}s`].get(tag) ??
        raise('KettleException', `no ${kind} step has the tag "${tag}"`),
    );
  }

  helper({ id }: Named, name: string): FieldHelper {
    const known = (this.helpers[id] ??= new Map<string, FieldHelper>());
    let helper = known.get(name);
    if (helper) {
      return helper;
    }
    const infos =
      id === 'Info'
        ? [...this.wiring.infos.values()].map((step) => this.rowSet('info', step).meta)
        : [];
    const meta =
      id === 'Out'
        ? this.outputMeta
        : (infos.find((info) => info.indexOf(name) >= 0) ?? infos[0] ?? this.input.meta);
    known.set(name, (helper = new FieldHelper(meta, name)));
    return helper;
  }
}

const PACKAGE = 'org.pentaho.di.trans.steps.userdefinedjavaclass';

export const DEFAULT_IMPORTS = [
  PACKAGE,
  ...['trans.step', 'core.row', 'core', 'core.exception'].map((name) => `org.pentaho.di.${name}`),
];

defineClass(`${PACKAGE}.Fields`, {
  is: isNamed('Fields'),
  constants: enumeration('Fields', ['In', 'Out', 'Info']),
});
defineClass('org.pentaho.di.core.RowSet', {
  is: instancesOf(RowSet),
  methods: { 'RowMeta getRowMeta()': ({ meta }) => meta },
});

defineClass(`${PACKAGE}.FieldHelper`, {
  is: instancesOf(FieldHelper),
  constructors: { '(RowMeta,String)': (meta, name) => new FieldHelper(meta, name) },
  methods: {
    ...getters(
      (returns, name) => `${returns} get${name}(Object[])`,
      (type) =>
        ({ meta, index }: FieldHelper, row: unknown[]) =>
          meta.read(row[index], type),
    ),
    'Long getLong(Object[])': ({ meta, index }, row) => meta.read(row[index], 'Integer'),
    'Double getDouble(Object[])': ({ meta, index }, row) => meta.read(row[index], 'Number'),
    'BigDecimal getBigDecimal(Object[])': ({ meta, index }, row) =>
      meta.read(row[index], 'BigNumber'),
    'Object getObject(Object[])': ({ index }, row) => row[index],
    'void setValue(Object[],Object)': ({ index }, row, value) => (row[index] = value),
    'ValueMeta getValueMeta()': ({ meta }) => meta,
    'int indexOfValue()': ({ index }) => index,
  },
});

/** `parent`, `data` and `meta` are all this one object here. */
defineClass(`${PACKAGE}.TransformClassBase`, {
  aliases: [
    'org.pentaho.di.trans.step.StepMetaInterface',
    'org.pentaho.di.trans.step.StepDataInterface',
    ...['', 'Data', 'Meta'].map((part) => `${PACKAGE}.UserDefinedJavaClass${part}`),
  ],
  extends: ['Step'],
  is: instancesOf(TransformClass),
  methods: {
    'TransformClassBase $parent()': (self) => self,
    'TransformClassBase $data()': (self) => self,
    'TransformClassBase $meta()': (self) => self,
    'LogChannel $log()': (self) => self,
    'boolean $first()': ({ first }) => first,
    'boolean $first(boolean)': (self, first) => (self.first = first),
    'RowMeta $inputRowMeta()': ({ inputMeta }) => inputMeta,
    'RowMeta $outputRowMeta()': ({ outputMeta }) => outputMeta,
    'RowMeta $outputRowMeta(RowMeta)': (self, meta) => (self.outputMeta = meta),
    'Object[] getRow()': function* (self) {
      return yield* self.input.take();
    },
    'Object[] getRowFrom(RowSet)': function* (_, rowSet) {
      return yield* rowSet.take();
    },
    'void putRow(RowMeta,Object[])': function* (self, meta, row) {
      yield* self.send(meta, row);
    },
    'routes void putRowTo(RowMeta,Object[],RowSet)': function* (self, meta, row, rowSet) {
      yield* self.send(meta, row, self.targetOf(rowSet));
    },
    'void putError(RowMeta,Object[],long,String,String,String)': (
      { step, input },
      _,
      row,
      count,
      description,
      field,
      code,
    ) =>
      step.reject(input.meta.toRow(row), new KettleError(description), {
        description,
        count: Number(count),
        field: field ?? undefined,
        code,
      }),
    'Object[] createOutputRow(Object[],int)': ({ wiring }, row, size) =>
      resized(wiring.clearsFields ? [] : (row ?? []), size + 10),
    'FieldHelper get(Fields,String)': (self, kind, name) => self.helper(kind, name),
    'String getParameter(String)': ({ wiring }, tag) => wiring.parameters.get(tag) || null,
    'RowSet findInfoRowSet(String)': (self, tag) => self.tagged('info', tag),
    'RowSet findTargetRowSet(String)': (self, tag) => self.tagged('target', tag),
    'RowSet findInputRowSet(String)': (self, name) => self.rowSet('info', name),
    'RowSet findOutputRowSet(String)': (self, name) => self.rowSet('target', name),
    'boolean checkFeedback(long)': ({ step }, lines) =>
      Number(lines) > 0 && Number(lines) % step.run.feedbackEvery === 0,
    'boolean init(TransformClassBase,TransformClassBase)': () => true,
    'boolean initImpl(TransformClassBase,TransformClassBase)': () => true,
    'void dispose(TransformClassBase,TransformClassBase)': () => undefined,
    'void disposeImpl(TransformClassBase,TransformClassBase)': () => undefined,
    'void setOutputDone()': () => undefined,
  },
});
