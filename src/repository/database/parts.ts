/** What transformations and jobs store alike. */
import { KettleError, UnsupportedError } from '../../core/errors';
import type { Spec } from '../../core/model/options';
import { XmlNode } from '../../core/model/xml';
import { loadType, type Registry, type Session } from '../../core/run/session';
import { element, type Tags } from '../elements';
import { UNKNOWN_TYPE } from '../../core/model/repository-export';
import type { Attributes } from './attributes';
import type { Catalog } from './catalog';
import { INERT_CODES } from './inert-codes';
import { restoreOptions } from './restore-options';
import { settleCall } from './settle-call';
import { type StoredRow, type Tables, yesOrNo } from './tables';

/** All that it takes to read a definition. */
export interface Store {
  readonly tables: Tables;
  readonly catalog: Catalog;
  readonly types: Pick<Session, 'steps' | 'entries'>;
}

/** A constant is stored without its mask, and gets these. */
const CONSTANT_MASKS: Readonly<Partial<Record<string, string>>> = { Number: '#.#', Integer: '#' };

async function readCondition(
  tables: Tables,
  row: StoredRow,
  above: readonly string[],
): Promise<XmlNode> {
  const id = row.id_condition;
  if (above.includes(id)) {
    throw new KettleError(`the condition ${id} in R_CONDITION is a part of itself`);
  }
  const common = {
    negated: yesOrNo(row.negated),
    operator: row.operator.trim().replace(/^-$/, '') || undefined,
  };
  const parts: XmlNode[] = [];
  for (const part of await tables.rows('R_CONDITION', ['ID_CONDITION_PARENT', id])) {
    parts.push(await readCondition(tables, part, [...above, id]));
  }
  if (parts.length > 0) {
    return element('condition', common, element('conditions', {}, ...parts));
  }
  const values =
    Number(row.id_value_right) > 0
      ? await tables.rows('R_VALUE', ['ID_VALUE', row.id_value_right])
      : [];
  return element('condition', {
    ...common,
    leftvalue: row.left_name,
    function: row.condition_function,
    rightvalue: row.right_name,
    value: values.map(({ name, value_type, value_str, is_null }) => ({
      name,
      type: value_type,
      text: value_str,
      isnull: yesOrNo(is_null),
      mask: CONSTANT_MASKS[value_type],
    })),
  });
}

async function specOf(
  registry: Registry<{ readonly options: Spec }>,
  type: string,
): Promise<Spec | undefined> {
  try {
    return (await loadType(registry, type, 'step')).options;
  } catch (error) {
    if (error instanceof UnsupportedError) {
      return undefined;
    }
    throw error;
  }
}

/**
 * A `<step>` or `<entry>`. One of an unknown type is refused only by a run that reaches it, as in a
 * file.
 */
export async function typedElement(
  { tables, catalog, types }: Store,
  tag: 'step' | 'entry',
  common: Tags & { readonly type: string },
  stored: Attributes,
): Promise<XmlNode> {
  const spec = await specOf(tag === 'step' ? types.steps : types.entries, common.type);
  const conditions = new Map<string, XmlNode>();
  for (let nr = 0; nr < stored.count('id_condition'); nr++) {
    const id = stored.get('id_condition', nr);
    for (const row of Number(id) > 0
      ? await tables.rows('R_CONDITION', ['ID_CONDITION', id])
      : []) {
      conditions.set(id, await readCondition(tables, row, []));
    }
  }
  const condition = (id: string): XmlNode => {
    if (Number(id) > 0 && !conditions.has(id)) {
      throw new KettleError(`the condition ${id} is missing in R_CONDITION`);
    }
    return conditions.get(id) ?? new XmlNode('condition');
  };
  const references = { connection: catalog.connectionName, condition };
  const options = settleCall(spec ?? {}, restoreOptions(spec ?? {}, stored, references), catalog);
  const rest = element('', { attributes: stored.rest(INERT_CODES[common.type]) }).children;
  const { children } = element(tag, common, ...options, ...rest);
  return new XmlNode(tag, '', children, spec ? {} : { [UNKNOWN_TYPE]: 'Y' });
}

/** The tags of a note's colours, with the starts of their columns. */
const NOTE_COLORS = {
  fontcolor: 'font_color',
  backgroundcolor: 'font_back_ground_color',
  bordercolor: 'font_border_color',
};

function styleOf(note: StoredRow): Tags {
  const colors = Object.entries(NOTE_COLORS).flatMap(([tag, column]) =>
    ['red', 'green', 'blue'].map((part) => [tag + part, note[`${column}_${part}`]] as const),
  );
  return {
    fontname: note.font_name,
    fontsize: note.font_size,
    fontbold: yesOrNo(note.font_bold),
    fontitalic: yesOrNo(note.font_italic),
    ...Object.fromEntries(colors),
    drawshadow: yesOrNo(note.draw_shadow, 'Y'),
  };
}

export async function readNotes(
  tables: Tables,
  table: string,
  owner: readonly [string, string],
): Promise<Tags> {
  const notes: StoredRow[] = [];
  for (const { id_note } of await tables.rows(table, owner)) {
    notes.push(...(await tables.rows('R_NOTE', ['ID_NOTE', id_note])));
  }
  const notepad = notes.map((note) => ({
    note: note.value_str,
    xloc: note.gui_location_x,
    yloc: note.gui_location_y,
    width: note.gui_location_width,
    heigth: note.gui_location_height,
    ...styleOf(note),
  }));
  return { notepad };
}

export function parametersOf(stored: Attributes): Tags {
  const parameter = Array.from({ length: stored.count('PARAM_KEY') }, (_, nr) => ({
    name: stored.get('PARAM_KEY', nr),
    default_value: stored.get('PARAM_DEFAULT', nr),
    description: stored.get('PARAM_DESC', nr),
  }));
  return { parameter };
}

export function historyOf(row: StoredRow): Tags {
  const {
    description,
    extended_description,
    created_user,
    created_date,
    modified_user,
    modified_date,
  } = row;
  return {
    description,
    extended_description,
    created_user,
    created_date,
    modified_user,
    modified_date,
  };
}

/**
 * Undefined where Kettle 3 saved the definition, which keeps its one log table in other columns.
 */
export function logTableOf(stored: Attributes, kind: string): Tags | undefined {
  const prefix = `${kind}_LOG_TABLE_`;
  if (!stored.has(`${prefix}TABLE_NAME`)) {
    return undefined;
  }
  const field: Tags[] = [];
  for (let at = 0; stored.has(`${prefix}FIELD_ID${at}`); at++) {
    const get = (what: string): string => stored.get(`${prefix}FIELD_${what}${at}`);
    field.push({
      id: get('ID'),
      enabled: get('ENABLED'),
      name: get('NAME'),
      subject: get('SUBJECT') || undefined,
    });
  }
  return {
    connection: stored.get(`${prefix}CONNECTION_NAME`),
    schema: stored.get(`${prefix}SCHEMA_NAME`),
    table: stored.get(`${prefix}TABLE_NAME`),
    // These two codes lack an underscore.
    size_limit_lines: stored.get(`${kind}LOG_TABLE_SIZE_LIMIT`),
    interval: stored.get(`${kind}LOG_TABLE_INTERVAL`),
    timeout_days: stored.get(`${prefix}TIMEOUT_IN_DAYS`),
    field,
  };
}
