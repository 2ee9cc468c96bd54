import { type Database, findLayout, listObjects, usesDatabase, sqlFamilyOf } from '../../database';
import type { ObjectKind } from '../../database/dialect';
import { createTable } from '../../database/sql/ddl';
import {
  connection,
  defineStep,
  expanded,
  flag,
  inBatches,
  StartupError,
  streamRows,
  text,
} from '../../core/engine';
import { column, isNumeric, Layout, reader, type Row } from '../../core/values';

const KINDS: readonly ObjectKind[] = ['catalog', 'schema', 'table', 'view', 'procedure', 'synonym'];

async function creationOf(
  database: Database,
  schema: string,
  name: string,
  shown: string,
): Promise<string | null> {
  const { connection, dialect } = database;
  const exact = (part: string): string =>
    part && dialect.quote + part.replaceAll(dialect.quote, dialect.quote.repeat(2)) + dialect.quote;
  const table = connection.table(exact(schema), exact(name));
  const layout = await findLayout(database, table);
  if (!layout) {
    return null;
  }
  const key = ((await dialect.indexes?.(database, table)) ?? [])
    .filter((row) => Number(row[2]))
    .map((row) => String(row[1]));
  // Elsewhere Kettle's type for a key column has a PRIMARY KEY of its own, and two are one too
  // many.
  const serial = key.length === 1 && dialect.family === 'postgres' ? key[0] : undefined;
  const columns = layout.columns.map((next) =>
    next.name === serial && isNumeric(next.type) ? { ...next, key: 'given' as const } : next,
  );
  return `${createTable(connection, shown, columns, key)};`;
}

export default defineStep({
  title: 'Get table names',
  summary: 'Lists the tables, views and other objects of a database.',
  traits: ({ schemaInField }) => ({
    effects: 'reads',
    state: schemaInField ? 'none' : 'run',
    placement: 'anywhere',
    order: 'undefined',
  }),
  options: {
    connection: connection(),
    schema: expanded('schemaname'),
    schemaInField: flag('dynamicSchema'),
    schemaField: text('schemaNameField', { was: ['schenameNameField'] }),
    catalog: flag('includeCatalog'),
    schemas: flag('includeSchema'),
    table: flag('includeTable'),
    view: flag('includeView'),
    procedure: flag('includeProcedure'),
    synonym: flag('includeSynonym'),
    addsSchema: flag('addSchemaInOutput'),
    nameField: expanded('tablenamefieldname'),
    kindField: expanded('objecttypefieldname'),
    systemField: expanded('issystemobjectfieldname'),
    creationField: expanded('sqlcreationfieldname'),
  },
  injection: {
    keys: {
      CONNECTIONNAME: 'connection',
      SCHEMANAME: 'schemaname',
      DYNAMICSCHEMA: 'dynamicSchema',
      SCHEMANAMEFIELD: 'schemaNameField',
      INCLUDECATALOG: 'includeCatalog',
      INCLUDESCHEMA: 'includeSchema',
      INCLUDETABLE: 'includeTable',
      INCLUDEVIEW: 'includeView',
      INCLUDEPROCEDURE: 'includeProcedure',
      INCLUDESYNONYM: 'includeSynonym',
      ADDSCHEMAINOUTPUT: 'addSchemaInOutput',
      TABLENAMEFIELDNAME: 'tablenamefieldname',
      OBJECTTYPEFIELDNAME: 'objecttypefieldname',
      ISSYSTEMOBJECTFIELDNAME: 'issystemobjectfieldname',
      SQLCREATIONFIELDNAME: 'sqlcreationfieldname',
    },
  },
  ...usesDatabase,
  prepare({ options, input, step, opened }) {
    const { nameField, kindField, systemField, creationField } = options;
    const kinds = KINDS.filter((kind) => (kind === 'schema' ? options.schemas : options[kind]));
    if (!nameField) {
      throw new StartupError('the field for the names has no name');
    }
    if (kinds.length === 0) {
      throw new StartupError('no kind of object is chosen');
    }
    const schemaOf = options.schemaInField
      ? reader(input.require(options.schemaField), 'String')
      : () => options.schema;
    const texts = { length: 500 };
    const columns = [
      column(nameField, 'String', texts),
      column(kindField, 'String', texts),
      column(systemField, 'Boolean'),
      column(creationField, 'String', texts),
    ];
    const layout = (options.schemaInField ? input : Layout.EMPTY).append(
      ...columns.filter(({ name }) => name),
    );

    async function objectsOf(row: Row, kind: ObjectKind): Promise<Row[]> {
      const database = opened();
      const { connection, dialect } = database;
      const given = schemaOf(row) ?? '';
      const own =
        sqlFamilyOf(dialect) === 'oracle' && kind !== 'schema' ? connection.settings.user : '';
      const objects =
        kind === 'schema' && given
          ? [{ schema: '', name: given }]
          : await listObjects(database, kind, given || own);
      const rows: Row[] = [];
      for (const { schema, name } of objects) {
        const shown =
          options.addsSchema && schema && /table|view|synonym/.test(kind)
            ? connection.table(schema, name)
            : name;
        const isSystem = /mysql|mssql/.test(dialect.family) && /^(sys|dtproperties$)/.test(name);
        const creation =
          creationField && kind === 'table'
            ? await creationOf(database, schema, name, shown)
            : null;
        rows.push([
          ...row,
          ...[shown, kind.toUpperCase(), isSystem, creation].filter((_, at) => columns[at].name),
        ]);
      }
      return rows;
    }

    return streamRows(layout, async function* (batches) {
      for await (const batch of options.schemaInField ? batches : [[[]]]) {
        for (const row of batch) {
          for (const kind of kinds) {
            yield* inBatches(await objectsOf(row, kind), step.batchSize);
          }
        }
      }
    });
  },
});
