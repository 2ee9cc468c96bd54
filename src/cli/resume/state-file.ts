/**
 * The file of -resume. Every later release must read what this one writes: see docs/operations.md
 * before changing it.
 */
import fs from 'node:fs';
import { codeOf, KettleError, messageOf } from '../../core/errors';
import type { SavedResult } from '../../core/run/saved-result';

const FORMAT = 'pan-kitchen state';
const VERSION = 1;

export interface SavedPlace {
  readonly entry: string;
  /** Which copy of the entry. */
  readonly copy: number;
  readonly nr: number;
  /** Those that the job had changed by then; null for one that it had removed. */
  readonly variables: Readonly<Record<string, string | null>>;
  readonly previous: SavedResult;
  /** Where the job that this entry calls goes on. */
  readonly inner?: SavedJob;
}

export interface SavedJob {
  readonly name: string;
  readonly places: readonly SavedPlace[];
}

export interface SavedState {
  /** The job's parameters, but for secret ones. */
  readonly parameters: Readonly<Record<string, string>>;
  readonly job: SavedJob;
}

export function readState(file: string): SavedState | undefined {
  try {
    const text = fs.readFileSync(file, 'utf8');
    // An empty file is one that was only made to have a name.
    if (text === '') {
      return undefined;
    }
    const state = JSON.parse(text) as SavedState & { format?: string; version?: number };
    if (state.format !== FORMAT || !Array.isArray(state.job?.places)) {
      throw new Error('it is no state file');
    }
    if (state.version !== VERSION) {
      throw new Error(`it has version ${state.version}, which needs a later release`);
    }
    return state;
  } catch (error) {
    if (codeOf(error) === 'ENOENT') {
      return undefined;
    }
    const reason = error instanceof SyntaxError ? 'it is no state file' : messageOf(error);
    throw new KettleError(`cannot resume from ${file}: ${reason}`, { cause: error });
  }
}

/**
 * Only its owner may read it, as it holds rows and variables. It is replaced in one move, so a kill
 * leaves a whole one.
 */
export function writeState(file: string, state: SavedState): void {
  try {
    fs.writeFileSync(
      `${file}.new`,
      JSON.stringify({ format: FORMAT, version: VERSION, ...state }),
      { mode: 0o600 },
    );
    fs.renameSync(`${file}.new`, file);
  } catch (error) {
    fs.rmSync(`${file}.new`, { force: true });
    throw new KettleError(`cannot write the state file ${file}: ${messageOf(error)}`, {
      cause: error,
    });
  }
}
