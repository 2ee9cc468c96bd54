/** Holds the counters of a run against those in a log of Kettle. */
import { createInterface } from 'node:readline';
import { Readable } from 'node:stream';
import { TransformationRun } from '../core/engine/transformation-run';
import { KettleError, several } from '../core/errors';
import type { VirtualFile } from '../core/files/virtual-file';
import type { Run } from '../core/run/run';
import { type PartReport, type Report, reportOf } from './report';
import { countersText, readLogLine } from './log-line';

/** By `step.copy`: how many of its executions ended with each set of counters. */
type Tallies = Map<string, Map<string, number>>;

const NOTHING = countersText([0, 0, 0, 0, 0, 0]);

/** Kettle logs a step without any row only from the level Detailed on, so those do not count. */
function tally(tallies: Tallies, subject: string, counters: string): void {
  const known = tallies.get(subject) ?? new Map<string, number>();
  tallies.set(subject, known);
  if (counters !== NOTHING) {
    known.set(counters, (known.get(counters) ?? 0) + 1);
  }
}

/**
 * Of a log that several runs were appended to, the last with counters counts. So it may
 * be the log that this run is appended to.
 */
async function readTallies(file: VirtualFile): Promise<Tallies> {
  const tallies: Tallies = new Map();
  let isNewRun = false;
  const input = Readable.from(file.read());
  for await (const line of createInterface({
    input: input.setEncoding('latin1'),
    crlfDelay: Infinity,
  })) {
    const read = readLogLine(line);
    if (read === 'start') {
      isNewRun = true;
    } else if (read) {
      if (isNewRun) {
        tallies.clear();
      }
      isNewRun = false;
      tally(tallies, read.subject, read.counters);
    }
  }
  return tallies;
}

/** The executions that `others` has no like of. */
function surplus(own: ReadonlyMap<string, number>, others: ReadonlyMap<string, number>): string[] {
  return [...own].flatMap(([counters, times]) => {
    const more = times - (others.get(counters) ?? 0);
    return more > 0 ? [more > 1 ? `${counters} (${several(more, 'time')})` : counters] : [];
  });
}

export class ExpectedLog {
  private readonly actual: Tallies = new Map();

  private constructor(
    private readonly name: string,
    private readonly expected: Tallies,
  ) {}

  /** It throws if the log has no counters, so read it before the run. */
  static async read(file: VirtualFile): Promise<ExpectedLog> {
    if ((await file.stat())?.type !== 'file') {
      throw new KettleError(`the log ${file} does not exist`);
    }
    const expected = await readTallies(file);
    if (expected.size === 0) {
      throw new KettleError(
        `${file} has no "Finished processing" line, so nothing can be compared; ` +
          'it takes a log of the level Basic or above',
      );
    }
    return new ExpectedLog(String(file), expected);
  }

  readonly onRun = (run: Run): void => {
    if (!(run instanceof TransformationRun)) {
      return;
    }
    run.onClose(() => {
      for (const { name, copy, counters, errors } of run.steps) {
        const { input, output, read, written, updated, rejected } = counters;
        const numbers = [input, output, read, written, updated, errors + rejected];
        tally(this.actual, `${name}.${copy}`, countersText(numbers));
      }
    });
  };

  /** The steps are in the order of the run, each after those that feed it. */
  report(): Report {
    const none = new Map<string, number>();
    const subjects = new Set([...this.actual.keys(), ...this.expected.keys()]);
    const parts = [...subjects].map((name): PartReport => {
      const expected = this.expected.get(name) ?? none;
      const actual = this.actual.get(name) ?? none;
      const sides = [surplus(expected, actual), surplus(actual, expected)];
      const [logged, ran] = sides.map((side) => side.slice(0, 3).join('; '));
      if (!logged && !ran) {
        return { name, status: 'equal' };
      }
      const reason = `the log has ${logged || 'no such line'}, and this run ${ran || 'has none'}`;
      return { name, status: 'different', reason };
    });
    return reportOf(this.name, parts);
  }
}
