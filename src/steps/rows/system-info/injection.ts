/** A fact may be injected by its code, by its label in Spoon or by its name in Kettle's source. */
import { below, type Injection } from '../../../core/model/injection';

/** The labels and names, in lower case, that no rule turns into the code. */
const CODES: Readonly<Partial<Record<string, string>>> = {
  'start date range (transformation)': 'start date range',
  'end date range (transformation)': 'end date range',
  'start date range (job)': 'job start date range',
  'end date range (job)': 'job end date range',
  'user that modified the transformation last': 'user modified',
  'date when the transformation was modified last': 'date modified',
  'transformation batch id': 'batch id',
  'parent job batch id': 'job batch id',
  'hostname (network setup)': 'hostname',
  'hostname (real)': 'hostname real',
  'current process identifier (pid)': 'current pid',
  'committed virtual size': 'committed virtual memory size',
  'previous result exit status': 'previous result exist status',
  'previous result nr': 'previous result entry nr',
  'previous result stopped': 'previous result is stopped',
  'system date': 'system date (variable)',
  'system start': 'system date (fixed)',
  'trans date from': 'start date range',
  'trans date to': 'end date range',
  'job date from': 'job start date range',
  'job date to': 'job end date range',
  copynr: 'copy of step',
  'trans name': 'transformation name',
  filename: 'transformation file name',
  'modified user': 'user modified',
  'modified date': 'date modified',
  'trans batch id': 'batch id',
};

/** Applied in turn. Quarters and years before this one are `prev`, and weeks and months `last`. */
const RULES: readonly (readonly [RegExp, string])[] = [
  [/^type_system_info_/, ''],
  [/_/g, ' '],
  [/ \((bytes|milliseconds)\)$/, ''],
  [/ \(us\)$/, ' us'],
  [/^previous job entry/, 'previous result'],
  [/^argument 0?/, 'command line argument '],
  [/^(?:first day of )?(.*) 00:00:00/, '$1 start'],
  [/^last working day of (.*) 23:59:59/, '$1 open end'],
  [/^(?:last day of )?(.*) 23:59:59/, '$1 end'],
  [/^prev day/, 'yesterday'],
  [/^this day/, 'today'],
  [/^next day/, 'tomorrow'],
  [/^prev (week|month)/, 'last $1'],
  [/^last (quarter|year)/, 'prev $1'],
];

function codeOf(injected: string): string {
  const name = RULES.reduce(
    (text, [pattern, replacement]) => text.replace(pattern, replacement),
    injected.trim().toLowerCase(),
  );
  return CODES[name] ?? name;
}

export const injection: Injection = {
  keys: below('fields/field', {
    FIELD_NAME: 'name',
    FIELD_TYPE: { tag: 'type', convert: codeOf },
  }),
};
