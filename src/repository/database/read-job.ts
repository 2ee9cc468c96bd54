import type { XmlNode } from '../../core/model/xml';
import { element, type Tags } from '../elements';
import { Attributes } from './attributes';
import { INERT_SETTINGS } from './inert-codes';
import { historyOf, logTableOf, parametersOf, readNotes, type Store, typedElement } from './parts';
import { groupBy, type StoredRow, yesOrNo } from './tables';

function logOf(row: StoredRow, stored: Attributes, { catalog }: Store): Tags {
  const main = logTableOf(stored, 'JOB');
  if (main) {
    return {
      'job-log-table': main,
      'jobentry-log-table': logTableOf(stored, 'JOB_ENTRY'),
      'channel-log-table': logTableOf(stored, 'CHANNEL'),
    };
  }
  return {
    logconnection: catalog.connectionName(row.id_database_log),
    logtable: row.table_name_log,
    use_batchid: yesOrNo(row.use_batch_id),
    use_logfield: yesOrNo(row.use_logfield),
    size_limit_lines: stored.get('LOG_SIZE_LIMIT'),
  };
}

/** The document of a row of R_JOB. */
export async function readJob(store: Store, row: StoredRow): Promise<XmlNode> {
  const { tables, catalog } = store;
  const owner = ['ID_JOB', row.id_job] as const;
  const stored = new Attributes(
    (await tables.has('R_JOB_ATTRIBUTE')) ? await tables.rows('R_JOB_ATTRIBUTE', owner) : [],
  );
  const originals = groupBy(await tables.rows('R_JOBENTRY', owner), 'id_jobentry');
  const attributesOf = groupBy(await tables.rows('R_JOBENTRY_ATTRIBUTE', owner), 'id_jobentry');
  const entries: XmlNode[] = [];
  // Hops join the copies of entries.
  const copies = new Map<string, { readonly name: string; readonly nr: string }>();
  for (const copy of await tables.rows('R_JOBENTRY_COPY', owner)) {
    for (const { name, description } of originals(copy.id_jobentry)) {
      const nr = String([...copies.values()].filter((earlier) => earlier.name === name).length);
      copies.set(copy.id_jobentry_copy, { name, nr });
      const common = {
        name,
        description,
        type: catalog.entryType(copy.id_jobentry_type),
        parallel: yesOrNo(copy.parallel),
        draw: yesOrNo(copy.gui_draw),
        nr,
        xloc: copy.gui_location_x,
        yloc: copy.gui_location_y,
      };
      entries.push(
        await typedElement(store, 'entry', common, new Attributes(attributesOf(copy.id_jobentry))),
      );
    }
  }
  const hop = (await tables.rows('R_JOB_HOP', owner)).map((saved) => {
    const from = copies.get(saved.id_jobentry_copy_from);
    const to = copies.get(saved.id_jobentry_copy_to);
    return {
      from: from?.name,
      to: to?.name,
      from_nr: from?.nr,
      to_nr: to?.nr,
      enabled: yesOrNo(saved.enabled, 'Y'),
      evaluation: yesOrNo(saved.evaluation, 'Y'),
      unconditional: yesOrNo(saved.unconditional),
    };
  });
  const settings = {
    ...historyOf(row),
    job_version: row.job_version,
    job_status: row.job_status,
    parameters: parametersOf(stored),
    ...logOf(row, stored, store),
    pass_batchid: yesOrNo(row.pass_batch_id),
    shared_objects_file: row.shared_file,
    notepads: await readNotes(tables, 'R_JOB_NOTE', owner),
    attributes: stored.rest(INERT_SETTINGS),
  };
  return element('job', settings, element('entries', {}, ...entries), element('hops', { hop }));
}
