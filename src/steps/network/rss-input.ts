import {
  choice,
  columnOf,
  columnOptions,
  DataError,
  defineStep,
  expanded,
  flag,
  integer,
  list,
  quote,
  StartupError,
  streamRows,
  text,
  trimType,
} from '../../core/engine';
import { localName } from '../../formats/xml/reader';
import type { TreeNode } from '../../formats/xml/tree';
import { HttpClient } from '../../network/http/client';
import { attribute, descendants, elements, fetchXml } from '../../network/http/xml';
import { unescapeHtml } from '../../text/escape';
import { column, Layout, parser, reader, type Row, trim } from '../../core/values';
import { formatDate } from '../../core/values/date-format';
import { dateParser } from '../../core/values/date-parse';

/** The text of the first of some elements that is there; RSS and Atom name them differently. */
const textOf = (item: TreeNode, ...names: string[]): string | null =>
  names.flatMap((name) => elements(item, name))[0]?.text.trim() ?? null;
const timeOf = (item: TreeNode): number =>
  Date.parse(textOf(item, 'pubDate', 'date', 'published', 'updated') ?? '');
const html = (item: TreeNode): string | null => textOf(item, 'description', 'summary', 'content');

const FACTS = {
  title: (item) => textOf(item, 'title'),
  link(item) {
    const link = elements(item, 'link').find(
      (node) => (attribute(node, 'rel') ?? 'alternate') === 'alternate',
    );
    return attribute(link, 'href') ?? link?.text.trim() ?? '';
  },
  descriptiontext: (item) => unescapeHtml((html(item) ?? '').replace(/<[^<>]*>/g, '')),
  descriptionhtml: html,
  comments: (item) => textOf(item, 'comments') ?? '',
  guid: (item) => textOf(item, 'guid', 'id'),
  pubdate: (item) => (timeOf(item) ? formatDate(timeOf(item), 'M/d/yy h:mm a') : ''),
} satisfies Record<string, (item: TreeNode) => string | null>;

export default defineStep({
  title: 'RSS input',
  summary: 'Reads the items of RSS and Atom feeds.',
  errorCode: 'RssInput001',
  traits: { effects: 'reads', state: 'run', placement: 'anywhere' },
  options: {
    urls: list('urls/url', { url: expanded('.', { repository: 'url_name' }) }),
    urlInField: flag('url_in_field'),
    urlField: text('url_field_name'),
    after: expanded('read_from', {
      about: 'yyyy-MM-dd; as in Kettle, a time after it does not count',
    }),
    limit: integer('limit', 0),
    addUrl: flag('include_url'),
    urlColumn: expanded('url_Field'),
    addRowNumber: flag('rownum'),
    rowNumberField: expanded('rownum_field'),
    fields: list('fields/field', {
      ...columnOptions,
      fact: choice('column', Object.keys(FACTS) as (keyof typeof FACTS)[], { lenient: true }),
      trim: trimType(),
      repeat: flag('repeat'),
    }),
  },
  prepare({ options, step, input }) {
    const { fields, urlInField, addUrl, addRowNumber, limit } = options;
    const [day] = options.after.trim().split(/[ T]/);
    const after = day ? dateParser('yyyy-MM-dd')(day) : -Infinity;
    if (typeof after !== 'number') {
      throw new StartupError(`the date ${quote(options.after)} does not match yyyy-MM-dd`);
    }
    const readUrl = urlInField && reader(input.require(options.urlField), 'String');
    const parsers = fields.map((field) => parser(columnOf(field)));
    const layout = (urlInField ? input : Layout.EMPTY).append(
      ...fields.map(columnOf),
      ...(addUrl ? [column(options.urlColumn, 'String', { length: 100 })] : []),
      ...(addRowNumber
        ? [column(options.rowNumberField, 'Integer', { length: 10, precision: 0 })]
        : []),
    );
    let previous: Row = [];
    let count = 0;

    function valuesOf(item: TreeNode, url: string): Row {
      previous = fields.map(({ name, fact, type, repeat, trim: sides }, at) => {
        const found = FACTS[fact](item);
        if (!found && repeat) {
          return previous[at] ?? null;
        }
        if (fact === 'pubdate' && type === 'Date') {
          return timeOf(item) || null;
        }
        try {
          return parsers[at](found && trim(found, sides));
        } catch (error) {
          throw DataError.from(error, { field: name });
        }
      });
      count++;
      return [...previous, ...(addUrl ? [url] : []), ...(addRowNumber ? [count] : [])];
    }

    return streamRows(layout, async function* (batches) {
      const client = new HttpClient({ signal: step.signal });
      step.onClose(() => client.close());
      for await (const batch of readUrl ? batches : [[[]]]) {
        for (const row of batch) {
          for (const url of readUrl ? [readUrl(row) ?? ''] : options.urls.map((item) => item.url)) {
            if (limit > 0 && count >= limit) {
              return;
            }
            try {
              const feed = await fetchXml(step, client, url);
              if (!/^(rss|feed|RDF)$/.test(localName(feed.name))) {
                throw new DataError(`<${feed.name}> is not the start of a feed`);
              }
              const items = descendants(feed).filter(
                (item) => /^(item|entry)$/.test(localName(item.name)) && !(timeOf(item) <= after),
              );
              yield items
                .slice(0, limit > 0 ? limit - count : undefined)
                .map((item) => [...row, ...valuesOf(item, url)]);
            } catch (error) {
              step.signal.throwIfAborted();
              step.reject(readUrl ? row : layout.names.map(() => null), error);
            }
          }
        }
      }
    });
  },
});
