/** Kettle's rows and their metadata, as Java objects. */
import { UnsupportedError } from '../../../core/errors';
import {
  type Column,
  column,
  converter,
  describeType,
  formatter,
  isNumeric,
  isTemporal,
  Layout,
  nullTest,
  precisionOf,
  type Row,
  TYPE_NUMBERS,
  type Value,
  type ValueType,
} from '../../../core/values';
import { defineClass, instancesOf } from '../classes';
import { checkIndex, JavaObject, toText } from '../objects';
import { touch } from '../touch';
import { resized } from './collections';
import { JavaList } from './containers';
import { JavaDate } from './dates';
import { fromObject, toObject, toTyped, VALUE_CLASSES } from './row-values';

declare module '../signature' {
  interface JavaTypes {
    RowMeta: RowMeta;
    ValueMeta: ValueMeta;
  }
}

export class ValueMeta extends JavaObject {
  private readers: Partial<Record<ValueType, (value: Value) => Value>> = {};

  constructor(public column: Column) {
    super();
  }

  change(changes: Partial<Column>): void {
    this.column = { ...this.column, ...changes };
    this.readers = {};
  }

  /** Kettle's `getString`, `getInteger` and so on. */
  read(object: unknown, as: ValueType): unknown {
    if (as === 'Date' && object instanceof JavaDate) {
      return object;
    }
    const convert = (this.readers[as] ??=
      as === 'String' ? formatter(this.column) : converter(this.column, as));
    return toTyped(convert(fromObject(object, this.column)), as);
  }

  isNull(object: unknown): boolean {
    return nullTest(this.column)(fromObject(object, this.column));
  }

  override toString(): string {
    return `${this.column.name} ${describeType(this.column)}`;
  }
}

export class RowMeta extends JavaObject {
  readonly metas: ValueMeta[];

  constructor(layout: Layout) {
    super();
    this.metas = layout.columns.map((column) => new ValueMeta(column));
  }

  get layout(): Layout {
    return new Layout(this.metas.map(({ column }) => column));
  }

  at(index: number): ValueMeta {
    return this.metas[checkIndex(index, this.metas.length)];
  }

  indexOf(name: string | null): number {
    const exact = this.metas.findIndex(({ column }) => column.name === name);
    return exact >= 0
      ? exact
      : this.metas.findIndex(({ column }) => column.name.toLowerCase() === name?.toLowerCase());
  }

  require(name: string): number {
    const index = this.indexOf(name);
    return index < 0 ? this.layout.require(name).index : index;
  }

  toObjects(row: Readonly<Row>): unknown[] {
    return this.metas.map(({ column }, at) => toObject(row[at], column));
  }

  toRow(objects: readonly unknown[]): Row {
    return this.metas.map(({ column }, at) => fromObject(touch(objects)[at], column));
  }

  override toString(): string {
    return this.metas.map((meta) => `[${meta.toString()}]`).join(', ');
  }
}

export class RowMetaAndData extends JavaObject {
  constructor(
    readonly meta: RowMeta,
    private readonly held: unknown[],
  ) {
    super();
  }

  get data(): unknown[] {
    return touch(this.held);
  }

  read(at: number | string, as: ValueType): unknown {
    const index = typeof at === 'number' ? at : this.meta.require(at);
    return this.meta.at(index).read(this.data[index], as);
  }

  add(added: Column, value: unknown): void {
    this.data[this.meta.metas.push(new ValueMeta(added)) - 1] = value;
  }

  override toString(): string {
    return this.meta.metas.map((_, at) => `[${toText(this.read(at, 'String'))}]`).join(', ');
  }
}

/** One method for each type: `signature` gets its Java class and its name in `getString`. */
export function getters<F>(
  signature: (returns: string, name: ValueType) => string,
  make: (type: ValueType) => F,
): Record<string, F> {
  const types = Object.keys(VALUE_CLASSES) as ValueType[];
  return Object.fromEntries(
    types.map((type) => [signature(VALUE_CLASSES[type], type), make(type)]),
  );
}

export function typeNumbered(code: number): ValueType {
  const type = (Object.keys(TYPE_NUMBERS) as ValueType[]).find(
    (name) => TYPE_NUMBERS[name] === code,
  );
  if (!type) {
    throw new UnsupportedError(`the value type ${code} is not supported`);
  }
  return type;
}

defineClass('org.pentaho.di.core.row.ValueMeta', {
  aliases: ['org.pentaho.di.core.row.ValueMetaInterface'],
  is: instancesOf(ValueMeta),
  constants: {
    'int TYPE_NONE': 0,
    ...Object.fromEntries(
      Object.entries(TYPE_NUMBERS).map(([type, code]) => [`int TYPE_${type.toUpperCase()}`, code]),
    ),
  },
  constructors: {
    '(String,int)': (name, type) => new ValueMeta(column(name, typeNumbered(type))),
    '(String,int,int,int)': (name, type, length, precision) =>
      new ValueMeta(column(name, typeNumbered(type), { length, precision })),
  },
  methods: {
    ...getters(
      (returns, name) => `${returns} get${name}(Object)`,
      (type) => (self: ValueMeta, object: unknown) => self.read(object, type),
    ),
    ...getters(
      (_, name) => `boolean is${name}()`,
      (type) =>
        ({ column }: ValueMeta) =>
          column.type === type,
    ),
    'boolean isDate()': ({ column }) => isTemporal(column.type),
    'boolean isNumeric()': ({ column }) => isNumeric(column.type),
    'boolean isNull(Object)': (self, object) => self.isNull(object),
    'String getName()': ({ column }) => column.name,
    'int getType()': ({ column }) => TYPE_NUMBERS[column.type],
    'String getTypeDesc()': ({ column }) => column.type,
    'String toStringMeta()': ({ column }) => describeType(column),
    'int getLength()': ({ column }) => column.length,
    'int getPrecision()': ({ column }) => precisionOf(column),
    'String getOrigin()': ({ column }) => column.origin ?? null,
    'String getComments()': ({ column }) => column.comments ?? null,
    'String getConversionMask()': ({ column }) => column.mask || null,
    'String getDecimalSymbol()': ({ column }) => column.decimal || null,
    'String getGroupingSymbol()': ({ column }) => column.grouping || null,
    'String getCurrencySymbol()': ({ column }) => column.currency || null,
    'shapes void setLength(int)': (self, length) => self.change({ length }),
    'shapes void setPrecision(int)': (self, precision) => self.change({ precision }),
    'void setOrigin(String)': (self, origin) => self.change({ origin }),
    'shapes void setConversionMask(String)': (self, mask) => self.change({ mask: mask ?? '' }),
    'Object convertToNormalStorageType(Object)': (_, object) => object,
    'ValueMeta clone()': ({ column }) => new ValueMeta(column),
  },
});

for (const type of Object.keys(VALUE_CLASSES) as ValueType[]) {
  defineClass(`org.pentaho.di.core.row.value.ValueMeta${type}`, {
    extends: ['ValueMeta'],
    constructors: {
      '(String)': (name) => new ValueMeta(column(name, type)),
      '(String,int,int)': (name, length, precision) =>
        new ValueMeta(column(name, type, { length, precision })),
    },
  });
}

defineClass('org.pentaho.di.core.row.RowMeta', {
  aliases: ['org.pentaho.di.core.row.RowMetaInterface'],
  is: instancesOf(RowMeta),
  constructors: { '()': () => new RowMeta(Layout.EMPTY) },
  methods: {
    ...getters(
      (returns, name) => `${returns} get${name}(Object[],int)`,
      (type) => (self: RowMeta, row: unknown[], at: number) => self.at(at).read(row[at], type),
    ),
    ...getters(
      (returns, name) => `${returns} get${name}(Object[],String,${returns})`,
      (type) => (self: RowMeta, row: unknown[], name: string, fallback: unknown) => {
        const at = self.indexOf(name);
        return at < 0 ? fallback : self.at(at).read(row[at], type);
      },
    ),
    'int size()': ({ metas }) => metas.length,
    'boolean isEmpty()': ({ metas }) => metas.length === 0,
    'int indexOfValue(String)': (self, name) => self.indexOf(name),
    'ValueMeta getValueMeta(int)': ({ metas }, at) => metas[at] ?? null,
    'ValueMeta searchValueMeta(String)': (self, name) => self.metas[self.indexOf(name)] ?? null,
    'List getValueMetaList()': ({ metas }) => new JavaList(metas.slice()),
    'String[] getFieldNames()': ({ layout }) => layout.names,
    'boolean isNull(Object[],int)': (self, row, at) => self.at(at).isNull(row[at]),
    'String getString(Object[])': (self, row) => new RowMetaAndData(self, row).toString(),
    'Object[] cloneRow(Object[])': (_, row) => row.slice(),
    'RowMeta clone()': ({ layout }) => new RowMeta(layout),
    'shapes void addValueMeta(ValueMeta)': ({ metas }, meta) => metas.push(meta),
  },
});

const PLAIN: Readonly<Record<string, string | undefined>> = {
  Long: 'long',
  Double: 'double',
  Boolean: 'boolean',
};
const orElse =
  (type: ValueType) =>
  (self: RowMetaAndData, at: number | string, fallback: unknown): unknown =>
    self.read(at, type) ?? fallback;

defineClass('org.pentaho.di.core.RowMetaAndData', {
  is: instancesOf(RowMetaAndData),
  constructors: {
    '()': () => new RowMetaAndData(new RowMeta(Layout.EMPTY), []),
    '(RowMeta,Object...)': (meta, data) => new RowMetaAndData(meta, data),
  },
  methods: {
    ...getters(
      (returns, name) =>
        `${PLAIN[returns] ?? returns} get${name}(String,${PLAIN[returns] ?? returns})`,
      orElse,
    ),
    ...getters(
      (returns, name) =>
        `${PLAIN[returns] ?? returns} get${name}(int,${PLAIN[returns] ?? returns})`,
      orElse,
    ),
    'Long getInteger(String)': (self, name) => self.read(name, 'Integer'),
    'Long getInteger(int)': (self, at) => self.read(at, 'Integer'),
    'int size()': ({ meta }) => meta.metas.length,
    'RowMeta getRowMeta()': ({ meta }) => meta,
    'ValueMeta getValueMeta(int)': ({ meta }, at) => meta.at(at),
    'Object[] getData()': ({ data }) => data,
    'void addValue(String,int,Object)': (self, name, type, value) =>
      self.add(column(name, typeNumbered(type)), value),
    'void addValue(ValueMeta,Object)': (self, meta, value) => self.add(meta.column, value),
    'RowMetaAndData clone()': ({ meta, data }) =>
      new RowMetaAndData(new RowMeta(meta.layout), data.slice()),
  },
});

defineClass('org.pentaho.di.core.row.RowDataUtil', {
  pure: true,
  statics: {
    // Kettle leaves room for ten more values, and code comes to rely on it.
    'Object[] allocateRowData(int)': (size) => resized([], size + 10),
    'Object[] resizeArray(Object[],int)': (row, size) =>
      row?.length >= size ? row : resized(row ?? [], size + 10),
    'Object[] createResizedCopy(Object[],int)': (row, size) =>
      resized(row ?? [], Math.max(size + 10, row?.length ?? 0)),
    'Object[] addValueData(Object[],int,Object)': (row, at, value) =>
      resized(row, Math.max(row.length, at + 1)).with(at, value),
    'Object[] addRowData(Object[],int,Object[])': (row, at, more) => [...resized(row, at), ...more],
    'Object[] removeItem(Object[],int)': (row, at) => row.toSpliced(at, 1),
  },
});
