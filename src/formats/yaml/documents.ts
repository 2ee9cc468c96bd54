import { constructFromEvents, YAMLException } from 'js-yaml';
import { DataError } from '../../core/errors';
import { checkAliases } from './aliases';
import { parseYaml } from './events';
import { SCHEMA, type Yaml } from './schema';

const LEAST_STRETCH = 30_000;

/** Where a stretch of whole documents ends. A directive must stay with the document after it. */
function endOfStretch(source: string, start: number): number {
  const marker = /\n---[ \t\r\n]/g;
  marker.lastIndex = start + LEAST_STRETCH;
  const end = (marker.exec(source)?.index ?? source.length) + 1;
  return /^\ufeff?%/m.test(source.slice(start, end)) ? source.length : end;
}

function valuesOf(stretch: string): Yaml[] {
  const { source, events } = parseYaml(stretch);
  checkAliases(events, source);
  // With `json`, the last value of a repeated key counts.
  const options = { source, schema: SCHEMA, json: true, maxTotalMergeKeys: -1 };
  return constructFromEvents(events, options) as Yaml[];
}

function malformed({ reason, mark }: YAMLException, before: string): DataError {
  const line = before.split('\n').length + (mark?.line ?? 0);
  const column = 1 + (mark?.column ?? 0);
  return new DataError(`the YAML is not well-formed: ${reason} at line ${line}, column ${column}`);
}

/** The parser's events are many times as large as the values, so it gets a stretch at a time. */
export function documentsOf(source: string): Yaml[] {
  const stretches: Yaml[][] = [];
  for (let start = 0; start < source.length;) {
    const end = endOfStretch(source, start);
    try {
      stretches.push(valuesOf(source.slice(start, end)));
    } catch (error) {
      throw error instanceof YAMLException ? malformed(error, source.slice(0, start)) : error;
    }
    start = end;
  }
  return stretches.flat();
}
