/**
 * The class that a user's Java step extends. Its methods that wait are generators, which yield what
 * they wait for.
 */
import type { RowStream, Step, Target } from '../../core/engine/step';
import { KettleError } from '../../core/errors';
import { noteProgress } from '../../core/run/busy';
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
}

class RowSet extends JavaObject {
  readonly meta: RowMeta;
  private batch: Row[] = [];
  private at = 0;

  constructor(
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
    noteProgress();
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
  /** The code builds its own layout, so that of its first row counts. */
  shapesRows = false;
  sentMeta: RowMeta | undefined;
  readonly pending: Row[] = [];
  readonly input: RowSet;
  private readonly rowSets = new Map<string, RowSet>();
  private readonly helpers = new Map<string, FieldHelper>();
  private sent = 0;

  constructor(
    step: Step,
    readonly wiring: Wiring,
    layouts: { readonly input: Layout; readonly output: Layout },
    batches: AsyncIterator<Row[]>,
  ) {
    super(step);
    this.input = new RowSet(layouts.input, {
      next: async () => (await batches.next()).value as Row[] | undefined,
    });
    this.outputMeta = new RowMeta(layouts.output);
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
    if (this.shapesRows && !this.sentMeta) {
      this.sentMeta = meta;
      for (const name of this.wiring.targets.values()) {
        this.step.target(name)?.setLayout(meta.layout);
      }
    }
    (target ?? this.pending).push((this.sentMeta ?? this.outputMeta).toRow(objects));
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
    const [source, target] =
      kind === 'info' ? [this.step.info(name)] : [undefined, this.step.target(name)];
    if (!source && !target) {
      throw new KettleError(`no enabled hop leads to the target step "${name}"`);
    }
    const created = new RowSet(source?.layout ?? this.outputMeta.layout, source, target);
    this.rowSets.set(`${kind} ${name}`, created);
    return created;
  }

  tagged(kind: 'info' | 'target', tag: string): RowSet {
    return this.rowSet(
      kind,
      this.wiring[`${kind}s`].get(tag) ??
        raise('KettleException', `no ${kind} step has the tag "${tag}"`),
    );
  }

  helper({ id }: Named, name: string): FieldHelper {
    let helper = this.helpers.get(id + name);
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
    this.helpers.set(id + name, (helper = new FieldHelper(meta, name)));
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
    'void putRowTo(RowMeta,Object[],RowSet)': function* (self, meta, row, { target }) {
      yield* self.send(meta, row, target);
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
