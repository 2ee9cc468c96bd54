/** The file of -resume: a header and then records, one JSON text a line. */
import fs from 'node:fs';
import path from 'node:path';
import { codeOf, KettleError, messageOf } from '../../core/errors';
import { writeFully } from '../../core/files/descriptor';
import { FORMAT, type Header, type State, type StateRecord, VERSION } from './records';
import { fromVersion1, type Version1 } from './version-1';

const LF = 10;

function parse(bytes: Buffer): State {
  const headerEnd = bytes.includes(LF) ? bytes.indexOf(LF) : bytes.length;
  const header = JSON.parse(bytes.toString('utf8', 0, headerEnd)) as Header | null;
  if (header?.format !== FORMAT) {
    throw new Error('it is no state file');
  }
  if (header.version === 1) {
    return fromVersion1(header as unknown as Version1);
  }
  if (header.version !== VERSION) {
    throw new Error(`it has version ${header.version}, which needs a later release`);
  }
  const records: StateRecord[] = [];
  // A last line without its end was cut off by a kill, and does not count.
  for (let at = headerEnd + 1, end = bytes.indexOf(LF, at); end >= 0; end = bytes.indexOf(LF, at)) {
    records.push(JSON.parse(bytes.toString('utf8', at, end)) as StateRecord);
    at = end + 1;
  }
  return { header, records };
}

/** Undefined if there is none. An empty file is one that was only made to have a name. */
export function readState(file: string): State | undefined {
  try {
    const bytes = fs.readFileSync(file);
    return bytes.length > 0 ? parse(bytes) : undefined;
  } catch (error) {
    if (codeOf(error) === 'ENOENT') {
      return undefined;
    }
    const reason = error instanceof SyntaxError ? 'it is no state file' : messageOf(error);
    throw new KettleError(`cannot resume from ${file}: ${reason}`, { cause: error });
  }
}

function writeLines(name: string, flags: string, lines: readonly object[]): void {
  // Only its owner may read it, as it holds rows and variables.
  const descriptor = fs.openSync(name, flags, 0o600);
  try {
    for (const line of lines) {
      writeFully(descriptor, Buffer.from(`${JSON.stringify(line)}\n`));
    }
    fs.fdatasyncSync(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

function syncFolder(folder: string): void {
  if (process.platform !== 'win32') {
    const descriptor = fs.openSync(folder, 'r');
    fs.fsyncSync(descriptor);
    fs.closeSync(descriptor);
  }
}

function writing(file: string, work: () => void): void {
  try {
    work();
  } catch (error) {
    const message = `cannot write the state file ${file}: ${messageOf(error)}`;
    throw new KettleError(message, { cause: error });
  }
}

/** The file is replaced in one move, so a kill leaves a whole one. */
export function writeState(file: string, { header, records }: State): void {
  writing(file, () => {
    fs.mkdirSync(path.dirname(file), { recursive: true });
    fs.rmSync(`${file}.new`, { force: true });
    writeLines(`${file}.new`, 'wx', [header, ...records]);
    fs.renameSync(`${file}.new`, file);
    syncFolder(path.dirname(file));
  });
}

/** They are on the disk when it returns. */
export function appendRecords(file: string, records: readonly StateRecord[]): void {
  writing(file, () => writeLines(file, 'a', records));
}
