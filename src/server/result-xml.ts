/** A result, as a Kettle and its slave server hand it to each other. */
import { gunzipSync, gzipSync } from 'node:zlib';
import { KettleError, UnsupportedError } from '../core/errors';
import { resolveFile } from '../core/files/resolve';
import { limit } from '../core/limits';
import { valueType } from '../core/model/field-options';
import { integer, readOptions, text } from '../core/model/options';
import { XmlNode } from '../core/model/xml';
import { Result, type ResultRow } from '../core/run/result';
import type { ResultFile } from '../core/run/result-files';
import {
  column,
  type Column,
  Decimal,
  formatter,
  javaDouble,
  Layout,
  parser,
  type Value,
} from '../core/values';
import { converter, eager } from '../core/values/convert';
import { DATE_MASK, TIMESTAMP_MASK } from '../core/values/standard-masks';
import { Variables } from '../core/variables/variables';
import { element, xmlDate } from './xml';

const COUNTERS = ['input', 'output', 'read', 'written', 'updated', 'rejected', 'deleted'] as const;
const MASKS = { Date: DATE_MASK, Timestamp: TIMESTAMP_MASK, Integer: '0' };

const columnTags = {
  name: text('name'),
  type: valueType(),
  length: integer('length', -1),
  precision: integer('precision', -1),
  mask: text('conversion_Mask'),
  decimal: text('decimal_symbol'),
  grouping: text('grouping_symbol'),
  currency: text('currency_symbol'),
};

interface Codec {
  write(value: Value): string;
  read(text: string): Value;
}

function codecOf({ name, type }: Column): Codec {
  switch (type) {
    case 'String':
      return { write: String, read: String };
    case 'Number':
      return { write: (value) => javaDouble(value as number), read: Number };
    case 'BigNumber':
      return { write: String, read: (saved) => Decimal.parse(saved) ?? null };
    case 'Boolean':
      return { write: String, read: (saved) => /^(y|true)$/i.test(saved) };
    case 'Binary':
      return {
        write: (value) => gzipSync(value as Buffer).toString('base64'),
        read: (saved) =>
          gunzipSync(Buffer.from(saved, 'base64'), {
            maxOutputLength: limit('PAN_MAX_LINE_BYTES'),
          }),
      };
    default: {
      const spelled = column(name, type, { mask: MASKS[type] });
      const format = formatter(spelled);
      return { write: (value) => format(value) ?? '', read: parser(spelled) };
    }
  }
}

function writeRows(rows: readonly ResultRow[]): XmlNode[] {
  if (rows.length === 0) {
    return [];
  }
  const [{ layout }] = rows;
  if (rows.some((other) => other.layout !== layout && other.layout.differenceFrom(layout))) {
    throw new KettleError('the result rows have several layouts, and a reply can have only one');
  }
  const metas = layout.columns.map((one) => {
    const tags = Object.entries(columnTags).map(
      ([key, { tag }]) => [tag, one[key as 'name'] ?? ''] as const,
    );
    return element('value-meta', {
      storagetype: 'normal',
      ...Object.fromEntries(tags),
      trim_type: 'none',
    });
  });
  const writers = layout.columns.map((one) => {
    const parse = converter(one, one.type);
    const codec = codecOf(eager(one));
    return (held: Value): XmlNode => {
      const value = one.lazy ? parse(held) : held;
      return new XmlNode('value-data', value === null ? '' : codec.write(value));
    };
  });
  const data = rows.map(
    ({ row }) =>
      new XmlNode(
        'row-data',
        '',
        writers.map((write, at) => write(row[at])),
      ),
  );
  return [new XmlNode('row-meta', '', metas), ...data];
}

function readRows(node: XmlNode): ResultRow[] {
  const metas = node.all('row-meta/value-meta');
  if (metas.some((meta) => !/^(normal|)$/.test(meta.get('storagetype')))) {
    throw new UnsupportedError(
      'result rows with lazy conversion are not supported; turn that off in the caller',
    );
  }
  const layout = new Layout(metas.map((meta) => readOptions(columnTags, meta, new Variables())));
  const codecs = layout.columns.map(codecOf);
  return node.all('row-data').map((data) => {
    const texts = data.all('value-data').map((value) => value.text);
    return { layout, row: codecs.map((codec, at) => (texts[at] ? codec.read(texts[at]) : null)) };
  });
}

function writeFile({ type, file, originParent, origin, comment, time }: ResultFile): XmlNode {
  const timestamp = xmlDate(time);
  return element('result-file', {
    type,
    file: file.uri,
    parentorigin: originParent,
    origin,
    comment,
    timestamp,
  });
}

export function writeResult(result: Result, withRows: boolean): XmlNode {
  return element('result', {
    ...Object.fromEntries(COUNTERS.map((name) => [`lines_${name}`, result.lines[name]])),
    nr_errors: result.errors,
    nr_files_retrieved: result.filesRetrieved,
    entry_nr: result.entryNr,
    result: result.success,
    exit_status: result.exitStatus,
    is_stopped: result.stopped,
    log_channel_id: '',
    log_text: '',
    'result-file': withRows ? [...result.files.byUri().values()].map(writeFile) : [],
    'result-rows': withRows ? writeRows(result.rows) : [],
  });
}

export function readResult(node: XmlNode): Result {
  const result = new Result();
  const number = (tag: string): number => Number(node.get(tag)) || 0;
  for (const name of COUNTERS) {
    result.lines[name] = number(`lines_${name}`);
  }
  result.errors = number('nr_errors');
  result.exitStatus = number('exit_status');
  result.success = node.isYes('result');
  result.rows = readRows(node.find('result-rows') ?? new XmlNode(''));
  for (const file of node.all('result-file/result-file')) {
    result.addFile(resolveFile(file.get('file')), {
      type: file.get('type') as ResultFile['type'],
      comment: file.get('comment'),
      origin: file.get('origin'),
      originParent: file.get('parentorigin'),
    });
  }
  return result;
}
