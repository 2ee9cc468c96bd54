/** What JDBC's escapes become. `$1` stands for the first argument, and so on. */

type Forms = Readonly<Record<string, string | undefined>>;

export interface EscapeForms {
  /** By the escape's keyword. One that is not here stays as it is. */
  readonly clauses: Forms;
  /**
   * By name and number of arguments, or by name and the unit or type that is given. Any other
   * function is taken to be the database's own.
   */
  readonly functions: Forms;
}

const each = (names: string, entry: (name: string) => [string, string]): Forms =>
  Object.fromEntries(names.split(' ').map(entry));

/** `types` has the names of JDBC's types for each of the database's. */
const casts = (types: Readonly<Record<string, string>>): Forms =>
  Object.fromEntries(
    Object.entries(types).flatMap(([own, names]) =>
      names.split(' ').map((name) => [`convert/${name}`, `CAST($1 AS ${own})`]),
    ),
  );

const CLAUSES = { oj: '$1', escape: 'ESCAPE $1', limit: 'LIMIT $1' };
const TIMES = { d: 'DATE $1', t: 'TIME $1', ts: 'TIMESTAMP $1' };
const FUNCTIONS = {
  'ucase/1': 'UPPER($1)',
  'lcase/1': 'LOWER($1)',
  'concat/2': '($1 || $2)',
  'ifnull/2': 'COALESCE($1, $2)',
  'length/1': 'LENGTH(RTRIM($1))',
  'substring/2': 'SUBSTR($1, $2)',
  'substring/3': 'SUBSTR($1, $2, $3)',
  'ceiling/1': 'CEIL($1)',
  'log/1': 'LN($1)',
  'truncate/2': 'TRUNC($1, $2)',
};
const DATE_PARTS = {
  ...each('year month hour minute second', (part) => [`${part}/1`, `EXTRACT(${part} FROM $1)`]),
  'dayofmonth/1': 'EXTRACT(day FROM $1)',
};
const SECONDS = { second: 1, minute: 60, hour: 3600, day: 86_400, week: 604_800 };

const postgres: EscapeForms = {
  clauses: { ...CLAUSES, ...TIMES },
  functions: {
    ...FUNCTIONS,
    ...DATE_PARTS,
    ...each('quarter week', (part) => [`${part}/1`, `EXTRACT(${part} FROM $1)`]),
    ...each('second minute hour day week month year', (unit) => [
      `timestampadd/${unit}`,
      `(($2) * INTERVAL '1 ${unit}' + ($3))`,
    ]),
    'timestampadd/quarter': "(($2) * INTERVAL '3 month' + ($3))",
    ...Object.fromEntries(
      Object.entries(SECONDS).map(([unit, seconds]) => [
        `timestampdiff/${unit}`,
        `TRUNC(-EXTRACT(epoch FROM ($2)::timestamp - ($3)::timestamp) / ${seconds})`,
      ]),
    ),
    'char/1': 'CHR($1)',
    'curdate/0': 'CURRENT_DATE',
    'curtime/0': 'CURRENT_TIME',
    'database/0': 'CURRENT_DATABASE()',
    'dayname/1': "TO_CHAR($1, 'Day')",
    'dayofweek/1': '(EXTRACT(dow FROM $1) + 1)',
    'dayofyear/1': 'EXTRACT(doy FROM $1)',
    'insert/4': 'OVERLAY($1 PLACING $4 FROM $2 FOR $3)',
    'locate/2': 'POSITION($1 IN $2)',
    'log10/1': 'LOG($1)',
    'monthname/1': "TO_CHAR($1, 'Month')",
    'space/1': "REPEAT(' ', $1)",
    'user/0': 'USER',
  },
};

const oracle: EscapeForms = {
  clauses: { ...CLAUSES, ...TIMES, t: "TO_DATE($1, 'HH24:MI:SS')", limit: undefined },
  functions: {
    ...FUNCTIONS,
    ...DATE_PARTS,
    'char/1': 'CHR($1)',
    'curdate/0': 'CURRENT_DATE',
    'curtime/0': 'CURRENT_TIMESTAMP',
    'locate/2': 'INSTR($2, $1)',
    'locate/3': 'INSTR($2, $1, $3)',
    'log10/1': 'LOG(10, $1)',
    'now/0': 'CURRENT_TIMESTAMP',
    'pi/0': 'ACOS(-1)',
    'user/0': 'USER',
  },
};

/** By the dialect's family. SQL Server reads the escapes itself. */
export const ESCAPE_FORMS: Readonly<Record<string, EscapeForms | undefined>> = {
  postgres,
  oracle,
  mysql: {
    clauses: { ...CLAUSES, ...TIMES },
    functions: casts({
      SIGNED: 'bigint integer smallint tinyint',
      CHAR: 'char varchar longvarchar',
      DOUBLE: 'double float real',
      BINARY: 'binary varbinary longvarbinary',
      DATE: 'date',
      TIME: 'time',
      DATETIME: 'timestamp',
    }),
  },
  // It has no type for dates, so no literal would be right for all tables.
  sqlite: { clauses: CLAUSES, functions: { ...FUNCTIONS, 'locate/2': 'INSTR($2, $1)' } },
};
