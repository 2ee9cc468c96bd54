/** What all definitions of a database repository share. */
import type { DefinitionKind } from '../../core/model/definition';
import { pathIn } from '../../core/model/repository';
import type { XmlNode } from '../../core/model/xml';
import { element } from '../elements';
import { groupBy, lookUp, type StoredRow, type Tables, yesOrNo } from './tables';

export interface Directory {
  readonly id: string;
  readonly name: string;
  readonly path: string;
  readonly parent?: Directory;
}

export interface Catalog {
  readonly directories: readonly Directory[];
  readonly objects: Readonly<Record<DefinitionKind, readonly StoredRow[]>>;
  /** Connections, partition schemas, slave servers and cluster schemas. */
  readonly shared: readonly XmlNode[];
  /** The path of the directory that a transformation or job is in. */
  readonly directoryOf: (object: StoredRow) => string;
  /** These give a name or code by its id. */
  readonly connectionName: (id: string) => string;
  readonly stepType: (id: string) => string;
  readonly entryType: (id: string) => string;
}

/** The root has the id 0, and no row. */
function directoriesOf(rows: readonly StoredRow[]): Directory[] {
  const childrenOf = groupBy(rows, 'id_directory_parent');
  const all: Directory[] = [{ id: '0', name: '', path: '/' }];
  for (const parent of all) {
    for (const { id_directory: id, directory_name: name } of childrenOf(parent.id)) {
      if (id !== '0') {
        all.push({ id, name, path: pathIn(parent.path, name), parent });
      }
    }
  }
  return all;
}

async function readConnections(tables: Tables, rows: readonly StoredRow[]): Promise<XmlNode[]> {
  const type = lookUp(await tables.rows('R_DATABASE_TYPE'), 'id_database_type', 'code');
  const access = lookUp(await tables.rows('R_DATABASE_CONTYPE'), 'id_database_contype', 'code');
  const attributes = groupBy(await tables.rows('R_DATABASE_ATTRIBUTE'), 'id_database');
  return rows.map((row) =>
    element('connection', {
      name: row.name,
      server: row.host_name,
      type: type(row.id_database_type),
      access: access(row.id_database_contype),
      database: row.database_name,
      port: row.port,
      username: row.username,
      password: row.password,
      servername: row.servername,
      data_tablespace: row.data_tbs,
      index_tablespace: row.index_tbs,
      attributes: {
        attribute: attributes(row.id_database).map(({ code, value_str }) => ({
          code,
          attribute: value_str,
        })),
      },
    }),
  );
}

async function readPartitionSchemas(tables: Tables): Promise<XmlNode[]> {
  const partitions = groupBy(await tables.rows('R_PARTITION'), 'id_partition_schema');
  return (await tables.rows('R_PARTITION_SCHEMA')).map((row) =>
    element('partitionschema', {
      name: row.name,
      partition: partitions(row.id_partition_schema).map(({ partition_id }) => ({
        id: partition_id,
      })),
      dynamic: yesOrNo(row.dynamic_definition),
      partitions_per_slave: row.partitions_per_slave,
    }),
  );
}

async function readServers(tables: Tables): Promise<XmlNode[]> {
  const slaves = await tables.rows('R_SLAVE');
  if (slaves.length === 0) {
    return [];
  }
  const slaveName = lookUp(slaves, 'id_slave', 'name');
  const members = groupBy(await tables.rows('R_CLUSTER_SLAVE'), 'id_cluster');
  const servers = slaves.map((row) =>
    element('slaveserver', {
      name: row.name,
      hostname: row.host_name,
      port: row.port,
      webAppName: row.web_app_name,
      username: row.username,
      password: row.password,
      proxy_hostname: row.proxy_host_name,
      proxy_port: row.proxy_port,
      non_proxy_hosts: row.non_proxy_hosts,
      master: yesOrNo(row.master),
    }),
  );
  const clusters = (await tables.rows('R_CLUSTER')).map(({ name, base_port, ...row }) =>
    element('clusterschema', {
      name,
      base_port,
      sockets_buffer_size: row.sockets_buffer_size,
      sockets_flush_interval: row.sockets_flush_interval,
      sockets_compressed: yesOrNo(row.sockets_compressed),
      dynamic: yesOrNo(row.dynamic_cluster),
      slaveservers: { name: members(row.id_cluster).map(({ id_slave }) => slaveName(id_slave)) },
    }),
  );
  return [...servers, ...clusters];
}

export async function readCatalog(tables: Tables): Promise<Catalog> {
  const databases = await tables.rows('R_DATABASE');
  const directories = directoriesOf(await tables.rows('R_DIRECTORY'));
  return {
    directories,
    directoryOf: (object) => directories.find(({ id }) => id === object.id_directory)?.path ?? '/',
    objects: {
      transformation: await tables.rows('R_TRANSFORMATION'),
      job: await tables.rows('R_JOB'),
    },
    shared: [
      ...(await readConnections(tables, databases)),
      ...(await readPartitionSchemas(tables)),
      ...(await readServers(tables)),
    ],
    connectionName: lookUp(databases, 'id_database', 'name'),
    stepType: lookUp(await tables.rows('R_STEP_TYPE'), 'id_step_type', 'code'),
    entryType: lookUp(await tables.rows('R_JOBENTRY_TYPE'), 'id_jobentry_type', 'code'),
  };
}
