import type { Entry } from 'ldapts';
import {
  choice,
  columnOf,
  columnOptions,
  DataError,
  defineStep,
  expanded,
  flag,
  group,
  integer,
  list,
  path,
  secret,
  streamRows,
  text,
  trimType,
  type Values,
} from '../../core/engine';
import { readTrustStore } from '../../network/trust';
import { column, Layout, parser, reader, type Row, trim, type Value } from '../../core/values';

const SCOPES = { object: 'base', onelevel: 'one', subtree: 'sub' } as const;

const fieldOptions = {
  ...columnOptions,
  name: expanded('name'),
  attribute: expanded('attribute'),
  fetchAs: choice('attribute_fetch_as', ['string', 'binary'], { lenient: true }),
  sorted: flag('sorted_key'),
  trim: trimType(),
  repeat: flag('repeat'),
};
type Field = Values<typeof fieldOptions>;

const isBinary = ({ type, fetchAs }: Field): boolean =>
  type === 'Binary' || (fetchAs === 'binary' && type === 'String');

/** A Windows security identifier, as `S-1-5-21-…`. */
function sidText(sid: Buffer): string {
  const parts = Array.from({ length: sid[1] }, (_, at) => sid.readUInt32LE(8 + 4 * at));
  return ['S', sid[0], sid.readUIntBE(2, 6), ...parts].join('-');
}

function attributeReader(field: Field, separator: string): (entry: Entry) => Value {
  const wanted = field.attribute.toLowerCase();
  const parse = parser(columnOf(field));
  return (entry) => {
    const values = Object.entries(entry).flatMap(([name, value]) =>
      name.toLowerCase() === wanted ? [value].flat() : [],
    );
    if (values.length === 0) {
      return null;
    }
    if (!isBinary(field)) {
      return parse(trim(values.join(separator), field.trim));
    }
    const bytes = Buffer.from(values[0]);
    if (field.type === 'Binary') {
      return bytes;
    }
    return wanted === 'objectsid' ? sidText(bytes) : bytes.toString('hex');
  };
}

export default defineStep({
  title: 'LDAP input',
  summary: 'Reads the entries that a search of an LDAP directory finds.',
  errorCode: 'LDAPINPUT001',
  traits: { effects: 'reads', state: 'run', placement: 'anywhere' },
  options: {
    host: expanded('host'),
    port: integer('port', 389, { storedAs: 'text' }),
    protocol: choice('protocol', ['LDAP', 'LDAP SSL', 'LDAP TLS']),
    authenticate: flag('useauthentication'),
    login: group('.', { user: expanded('username'), password: secret('password') }),
    useTrustStore: flag('useCertificate'),
    trustStore: path('trustStorePath', 'read'),
    trustStorePassword: secret('trustStorePassword'),
    trustsAll: flag('trustAllCertificates'),
    base: expanded('searchbase'),
    baseInField: flag('dynamicsearch'),
    baseField: text('dynamicseachfieldname'),
    filter: expanded('filterstring'),
    filterInField: flag('dynamicfilter'),
    filterField: text('dynamicfilterfieldname'),
    scope: choice('searchScope', ['subtree', 'object', 'onelevel']),
    paged: flag('usepaging'),
    pageSize: integer('pagesize', 1000, { storedAs: 'text' }),
    limit: integer('limit', 0),
    seconds: integer('timelimit', 0),
    separator: expanded('multivaluedseparator', { default: ';' }),
    addRowNumber: flag('rownum'),
    rowNumberField: expanded('rownum_field'),
    fields: list('fields/field', fieldOptions),
  },
  async open({ options, step }) {
    const { useTrustStore, trustStore, protocol } = options;
    const trustsAll = useTrustStore && options.trustsAll;
    const usesStore = protocol !== 'LDAP' && useTrustStore && trustStore && !trustsAll;
    const trusted = usesStore
      ? await readTrustStore(trustStore, options.trustStorePassword)
      : undefined;
    const { openDirectory } = await import('../../network/ldap');
    return openDirectory(step, {
      ...options,
      login: options.authenticate ? options.login : undefined,
      trusted,
      trustsAll,
    });
  },
  prepare({ options, step, input, opened }) {
    const { fields, baseInField, filterInField } = options;
    const isDynamic = baseInField || filterInField;
    const readBase = baseInField
      ? reader(input.require(options.baseField), 'String')
      : () => options.base;
    const readFilter = filterInField
      ? reader(input.require(options.filterField), 'String')
      : () => options.filter;
    const numbered = options.addRowNumber && options.rowNumberField !== '';
    const columns = [
      ...fields.map(columnOf),
      ...(numbered
        ? [column(options.rowNumberField, 'Integer', { length: 10, precision: 0 })]
        : []),
    ];
    const readers = fields.map((field) => attributeReader(field, options.separator));
    const attributes = (chosen: (field: Field) => boolean): string[] =>
      fields.filter(chosen).map(({ attribute }) => attribute);
    const search = {
      scope: SCOPES[options.scope],
      attributes: attributes(({ attribute }) => attribute !== 'dn').concat('1.1'),
      explicitBufferAttributes: attributes(isBinary),
      sortedBy: attributes(({ sorted }) => sorted),
      sizeLimit: Math.max(options.limit, 0),
      timeLimit: Math.max(options.seconds, 0),
      pageSize: options.paged ? options.pageSize : undefined,
    };
    let previous: Row = [];

    function valuesOf(entry: Entry): Row {
      previous = fields.map(({ name, repeat }, at) => {
        try {
          return readers[at](entry) ?? (repeat ? (previous[at] ?? null) : null);
        } catch (error) {
          throw DataError.from(error, { field: name, where: entry.dn });
        }
      });
      step.counters.input++;
      return numbered ? [...previous, step.counters.input] : previous;
    }

    return streamRows(
      (isDynamic ? input : Layout.EMPTY).append(...columns),
      async function* (batches) {
        for await (const batch of isDynamic ? batches : [[[]]]) {
          for (const row of batch) {
            const filter = (readFilter(row) ?? '').replace(/[\r\n]/g, '').trim() || 'objectclass=*';
            try {
              for await (const page of opened()({ ...search, base: readBase(row) ?? '', filter })) {
                yield page.map((entry) => [...row, ...valuesOf(entry)]);
              }
            } catch (error) {
              if (!isDynamic || step.signal.aborted) {
                throw error;
              }
              step.reject(row, error);
            }
          }
        }
      },
    );
  },
});
