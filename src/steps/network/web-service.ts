import {
  awaitEachRow,
  DataError,
  defineStep,
  type Emit,
  expanded,
  flag,
  ignored,
  integer,
  list,
  type Option,
  quote,
  StartupError,
  streamRows,
  text,
} from '../../core/engine';
import { localName } from '../../formats/xml/reader';
import type { TreeNode } from '../../formats/xml/tree';
import { isXmlName, NODE_STYLE, writeXml } from '../../formats/xml/write';
import { accessOptions, openClient } from './shared/row-request';
import { describeOperation, type Operation } from '../../network/http/wsdl';
import { descendants, elements, parseAnswer } from '../../network/http/xml';
import {
  column,
  type Column,
  type Field,
  formatter,
  Layout,
  parser,
  reader,
  type Row,
  type Value,
  type ValueType,
} from '../../core/values';

const ENVELOPE =
  'xmlns:soapenv="http://schemas.xmlsoap.org/soap/envelope/" ' +
  'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"';
const XSD_TYPES: Readonly<Record<string, readonly [ValueType, mask?: string] | undefined>> = {
  string: ['String'],
  date: ['Date', 'yyyy-MM-dd'],
  time: ['Date', 'HH:mm:ss'],
  datetime: ['Date', "yyyy-MM-dd'T'HH:mm:ss"],
  int: ['Integer'],
  integer: ['Integer'],
  short: ['Integer'],
  boolean: ['Boolean'],
  double: ['Number'],
  decimal: ['BigNumber'],
  base64binary: ['Binary'],
};

const fieldOptions = (code: string): Record<'name' | 'wsName' | 'xsdType', Option<string>> => ({
  name: text('name', { repository: `${code}_name` }),
  wsName: text('wsName', { repository: `${code}_ws_name` }),
  xsdType: text('xsdType', { repository: `${code}_xsd_type` }),
});

function textReader(field: Field, xsdType: string): (row: Row) => string | null {
  const [type, mask] = XSD_TYPES[xsdType.toLowerCase()] ?? [];
  if (type === 'Date') {
    const read = reader(field, 'Date');
    const format = formatter(column('', 'Date', { mask }));
    return (row) => format(read(row));
  }
  const read = reader(field, type === 'Boolean' ? type : 'String');
  const isNumber = ['Number', 'BigNumber'].includes(field.type);
  return (row) =>
    read(row)
      ?.toString()
      .trim()
      .replace(',', isNumber ? '.' : ',') ?? null;
}

function nodeConverter(out: Column, xsdType: string): (node: TreeNode) => Value {
  const parse = parser({
    ...out,
    mask: XSD_TYPES[xsdType.toLowerCase()]?.[1] ?? '',
    decimal: '.',
    grouping: ',',
  });
  if (out.type === 'Binary') {
    return (node) => Buffer.from(node.text, 'base64');
  }
  if (out.type === 'Boolean') {
    return (node) => /^(true|1)$/i.test(node.text.trim());
  }
  if (out.type !== 'String') {
    return (node) => parse(node.text.trim());
  }
  return (node) =>
    xsdType !== 'string' && elements(node).length > 0 ? writeXml(node, NODE_STYLE) : node.text;
}

const within = (name: string, content: string): string =>
  name ? `<ns:${name}>${content}</ns:${name}>` : content;

export default defineStep({
  title: 'Web services lookup',
  summary:
    'Calls an operation of a SOAP service with the fields of rows, ' +
    'and gives the rows of its answer.',
  traits: { effects: 'writes', state: 'run', placement: 'anywhere' },
  options: {
    url: expanded('wsURL', { about: 'of the WSDL' }),
    operation: text('wsOperation'),
    request: text('wsOperationRequest'),
    namespace: text('wsOperationNamespace'),
    container: text('wsInFieldContainer'),
    argument: text('wsInFieldArgument'),
    outContainer: ignored('wsOutFieldContainer', 'the answer is searched for the fields'),
    outArgument: text('wsOutFieldArgument'),
    ...accessOptions,
    rowsPerCall: integer('callStep', 1000),
    passesInput: flag('passingInputData'),
    compatible: flag('compatible', { default: true }),
    repeating: text('repeating_element'),
    wholeReply: flag('reply_as_string'),
    inputs: list('fieldsIn/field', fieldOptions('fieldIn')),
    outputs: list('fieldsOut/field', fieldOptions('fieldOut')),
  },
  validate({ options: { url, operation, request, container, argument, inputs } }) {
    if (!url || !operation) {
      throw new StartupError('the URL or the operation is not given');
    }
    const bad = [
      operation,
      request,
      container,
      argument,
      ...inputs.map(({ wsName }) => wsName),
    ].find((name) => name && !isXmlName(name));
    if (bad) {
      throw new StartupError(`${quote(bad)} is not a name for an XML element`);
    }
  },
  open: ({ options, step }) => openClient(step, options),
  prepare({ options, step, input, opened }) {
    const { namespace, outputs, repeating, compatible } = options;
    const inputs = options.inputs
      .flatMap(({ name, wsName, xsdType }) => {
        const field = input.find(name);
        return field ? { index: field.index, wsName, read: textReader(field, xsdType) } : [];
      })
      .sort((a, b) => a.index - b.index);
    const columns = outputs.map(({ name, xsdType }) =>
      column(name, XSD_TYPES[xsdType.toLowerCase()]?.[0] ?? 'String'),
    );
    const readers = columns.map((out, at) => nodeConverter(out, outputs[at].xsdType));
    const layout = (options.passesInput ? input : Layout.EMPTY).append(...columns);
    const placeOf = (node: TreeNode): number =>
      outputs.findIndex(({ wsName }) => localName(wsName) === localName(node.name));
    let described: Operation | undefined;

    function envelope(rows: readonly Row[], { qualified, headerNames }: Operation): string {
      const parameters = (row: Row, inHeader: boolean): string =>
        inputs
          .filter(({ wsName }) => headerNames.has(wsName) === inHeader)
          .map(({ wsName, read }) => {
            const tag = qualified ? `ns:${wsName}` : wsName;
            const value = read(row);
            return value === null
              ? `<${tag} xsi:nil="true"/>`
              : `<${tag}>${NODE_STYLE.text(value)}</${tag}>`;
          })
          .join('');
      const body = within(
        options.container,
        rows.map((row) => within(options.argument, parameters(row, false))).join(''),
      );
      return [
        '<?xml version="1.0" encoding="UTF-8"?>' +
          `<soapenv:Envelope ${ENVELOPE} xmlns:ns="${NODE_STYLE.attribute(namespace)}">`,
        `<soapenv:Header>${rows.map((row) => parameters(row, true)).join('')}</soapenv:Header>`,
        `<soapenv:Body>${within(options.request || options.operation, body)}</soapenv:Body>` +
          '</soapenv:Envelope>',
      ].join('\n');
    }

    function valuesOf(nodes: readonly TreeNode[]): Row[] {
      const values: Row = outputs.map(() => null);
      const known = nodes.filter((node) => placeOf(node) >= 0);
      for (const node of known) {
        values[placeOf(node)] = readers[placeOf(node)](node);
      }
      return known.length > 0 ? [values] : [];
    }

    /**
     * Elements that are fields make one row together; otherwise each element is a row of its
     * children.
     */
    function rowsOf(reply: string, body: TreeNode | undefined): Row[] {
      const only = (value: string): Row[] => [outputs.map((_, at) => (at === 0 ? value : null))];
      if (options.wholeReply && !compatible) {
        return only(reply);
      }
      const [response] = elements(body);
      const itemName = compatible ? options.outArgument : repeating;
      if (!itemName && response && outputs.length === 1 && outputs[0].wsName === response.name) {
        return only(writeXml(response, NODE_STYLE));
      }
      const items = itemName
        ? descendants(body).filter(({ name }) => [name, localName(name)].includes(itemName))
        : elements(response);
      if (items.some((node) => placeOf(node) >= 0)) {
        return itemName ? items.flatMap((node) => valuesOf([node])) : valuesOf(items);
      }
      return items.flatMap((node) => valuesOf(elements(node)));
    }

    async function call(rows: readonly Row[]): Promise<Row[]> {
      described ??= await describeOperation(step, opened(), options.url, options.operation);
      const action = described.action ?? `${namespace.replace(/\/$/, '')}/${options.operation}`;
      const headers = [
        ['Content-Type', 'text/xml;charset=UTF-8'],
        ['SOAPAction', `"${action}"`],
      ] as const;
      const body = Buffer.from(envelope(rows, described));
      const response = await opened().send({
        url: described.endpoint,
        method: 'POST',
        headers,
        body,
      });
      const reply = await response.text();
      if (response.status !== 200) {
        throw response.refusal(/<faultstring[^>]*>([^<]*)/.exec(reply)?.[1]);
      }
      const [answer] = elements(parseAnswer(reply, 'the answer of the service'), 'Body');
      if (!answer) {
        throw new DataError(`the answer is not a SOAP envelope: ${quote(reply)}`);
      }
      const passed = options.passesInput ? (rows.at(-1) ?? []) : [];
      return rowsOf(reply, answer).map((values) => [...passed, ...values]);
    }

    if (!step.hasInput) {
      return streamRows(layout, async function* () {
        if (options.inputs.length === 0) {
          yield await call([]);
        }
      });
    }
    const held: Row[] = [];
    const flush = async (emit: Emit): Promise<void> => {
      if (held.length > 0) {
        for (const row of await call(held.splice(0))) {
          emit(row);
        }
      }
    };
    return awaitEachRow(
      layout,
      async (row, emit) => (held.push(row) >= options.rowsPerCall ? flush(emit) : undefined),
      flush,
    );
  },
});
