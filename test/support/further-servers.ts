/**
 * MySQL itself, MongoDB, and PgBouncer in transaction mode before the tests' PostgreSQL. The first test that
 * needs one starts it on a free port for all test files, and set-up.mjs ends it.
 */
import { execFile, spawn } from 'node:child_process';
import fs from 'node:fs';
import net from 'node:net';
import { once } from 'node:events';
import os from 'node:os';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { promisify } from 'node:util';
import { freePort } from './ports';

export type FurtherServer = 'mysql8' | 'pgbouncer' | 'mongodb';

/** By the kind of database that it also serves. */
export const FURTHER: Partial<Record<string, FurtherServer>> = {
  mysql: 'mysql8',
  postgres: 'pgbouncer',
};

const PROGRAMS = {
  mysql8: path.resolve(import.meta.dirname, '../../.cache/conda/mysql-server/bin/mysqld'),
  mongodb: path.resolve(import.meta.dirname, '../../.cache/conda/mongodb/bin/mongod'),
  pgbouncer: '/usr/sbin/pgbouncer',
};

export const isInstalled = (name: FurtherServer): boolean => fs.existsSync(PROGRAMS[name]);

const ARGUMENTS = {
  async mysql8(folder: string, port: number) {
    const common = [
      ...['--no-defaults', `--user=${os.userInfo().username}`, `--datadir=${folder}/data`],
      ...['--skip-log-bin', '--performance-schema=OFF', '--innodb-flush-method=nosync'],
      ...['--innodb-flush-log-at-trx-commit=0', '--innodb-doublewrite=OFF'],
    ];
    await promisify(execFile)(PROGRAMS.mysql8, [...common, '--initialize-insecure']);
    return [
      ...common,
      ...['--bind-address=127.0.0.1', `--port=${port}`, `--socket=${folder}/socket`],
      ...['--mysqlx=OFF', '--local-infile=ON', '--secure-file-priv='],
      // Oracle's builds have these by default.
      ...['--character-set-server=utf8mb4', '--collation-server=utf8mb4_0900_ai_ci'],
    ];
  },
  async mongodb(folder: string, port: number) {
    await fs.promises.mkdir(`${folder}/data`);
    return [
      ...['--dbpath', `${folder}/data`, '--bind_ip', '127.0.0.1', '--port', String(port)],
      ...['--nounixsocket', '--wiredTigerCacheSizeGB', '0.25'],
      // Lets a test make the server drop a connection.
      ...['--setParameter', 'enableTestCommands=1'],
    ];
  },
  async pgbouncer(folder: string, port: number) {
    const { PGHOST = '127.0.0.1', PGPORT = 5432, PGUSER = 'postgres' } = process.env;
    const lines = [
      ...['[databases]', `* = host=${PGHOST} port=${PGPORT} user=${PGUSER}`, '[pgbouncer]'],
      ...['listen_addr = 127.0.0.1', `listen_port = ${port}`, 'unix_socket_dir ='],
      ...['auth_type = any', 'pool_mode = transaction', 'server_idle_timeout = 10'],
    ];
    fs.writeFileSync(`${folder}/pgbouncer.ini`, `${lines.join('\n')}\n`);
    // It refuses to run as root.
    return [...(process.getuid?.() === 0 ? ['-u', 'nobody'] : []), `${folder}/pgbouncer.ini`];
  },
};

async function listens(port: number): Promise<boolean> {
  const socket = net.connect(port, '127.0.0.1');
  const answer = await once(socket, 'connect').catch(() => false);
  socket.destroy();
  return Boolean(answer);
}

async function start(name: FurtherServer, folder: string): Promise<number> {
  const port = await freePort();
  const args = await ARGUMENTS[name](folder, port);
  const log = fs.openSync(`${folder}/log`, 'w');
  const child = spawn(PROGRAMS[name], args, { stdio: ['ignore', log, log] });
  child.unref();
  fs.writeFileSync(`${folder}/pid`, String(child.pid));
  while (!(await listens(port))) {
    if (child.exitCode !== null) {
      throw new Error(fs.readFileSync(`${folder}/log`, 'utf8'));
    }
    await setTimeout(50);
  }
  return port;
}

export async function portOf(name: FurtherServer): Promise<number> {
  const folder = path.join(process.env.TEST_SERVERS_FOLDER!, name);
  const isFirst = await fs.promises.mkdir(folder).then(
    () => true,
    () => false,
  );
  if (isFirst) {
    fs.writeFileSync(`${folder}/told`, String(await start(name, folder).catch(String)));
    fs.renameSync(`${folder}/told`, `${folder}/port`);
  }
  while (!fs.existsSync(`${folder}/port`)) {
    await setTimeout(50);
  }
  const told = fs.readFileSync(`${folder}/port`, 'utf8');
  return Number(told) || Promise.reject(new Error(`${name} did not start: ${told}`));
}
