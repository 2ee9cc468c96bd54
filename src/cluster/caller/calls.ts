/**
 * Sends out the transformations and jobs that an entry calls, and takes their results in row order.
 */
import { setMaxListeners } from 'node:events';
import { count, KettleError } from '../../core/errors';
import type { Entry } from '../../core/job/entry';
import { limit } from '../../core/limits';
import { maskSecrets } from '../../core/log/secrets';
import type { CalledRun, Calls } from '../../core/run/cluster';
import { Result } from '../../core/run/result';
import type { RunOptions } from '../../core/run/run';
import { restoreResult, saveResult } from '../../core/run/saved-result';
import { statisticsOf } from '../../core/run/statistics';
import { systemProperties } from '../../core/variables/system-properties';
import { Variables } from '../../core/variables/variables';
import type { CallRequest, CallOutcome } from '../protocol';
import { errorOf } from '../rpc-peer';
import { runRemotely } from './remote-task';
import { applyTraces, lineOf, requestFor } from './requests';
import type { WorkerListener } from './worker-listener';

/** Names the entries whose rows may run side by side although they write. */
const INDEPENDENT = 'PAN_INDEPENDENT_ROWS';

/**
 * `in turn`: each call begins when the one before it has ended.
 * `on trial`: calls run ahead but may have no effect, and count only if they were handed what they
 * would have been in turn. `independent`: the user has said that the calls do not depend on each
 * other.
 */
type Mode = 'in turn' | 'on trial' | 'independent';

interface Sent {
  readonly inputs: string;
  readonly outcome: Promise<CallOutcome>;
  /** Lets its log through, which is held back until its turn. */
  showLog(): void;
  /** The first effect that it has asked for. */
  effect?: string;
}

function modeOf(entry: Entry, { count, isRemote, waits }: Calls): Mode {
  if (count < 2) {
    return 'in turn';
  }
  const named = (entry.variables.get(INDEPENDENT) ?? '')
    .split(',')
    .map((name) => name.trim().toLowerCase());
  if ((isRemote && !waits) || named.includes(entry.name.toLowerCase())) {
    return 'independent';
  }
  // A log of every row is too large to hold back.
  return entry.log.shows('Rowlevel') ? 'in turn' : 'on trial';
}

export class CallSeries {
  private mode: Mode;
  private readonly ahead: Sent[] = [];
  private readonly withdrawal = new AbortController();
  private readonly previousLogs = new WeakMap<object, string>();
  private taken = 0;

  constructor(
    private readonly listener: WorkerListener,
    private readonly entry: Entry,
    private readonly calls: Calls,
  ) {
    this.mode = modeOf(entry, calls);
    const stop = (): void => this.withdrawal.abort(entry.signal.reason);
    setMaxListeners(0, this.withdrawal.signal);
    entry.signal.addEventListener('abort', stop);
    if (entry.signal.aborted) {
      stop();
    }
    entry.onClose(() => {
      entry.signal.removeEventListener('abort', stop);
      return this.withdraw();
    });
  }

  async take(call: RunOptions): Promise<CalledRun | undefined> {
    if (this.mode !== 'in turn') {
      this.sendAhead(call);
      const [sent] = this.ahead.splice(0, 1);
      this.taken++;
      const obstacle = this.mode === 'on trial' ? await this.obstacleTo(sent, call) : undefined;
      if (!obstacle) {
        return this.accept(sent, call);
      }
      this.entry.log.basic(
        `From row ${count(this.taken)} on, the rows run one after the other because of ${obstacle}`,
      );
      this.ahead.push(sent);
      await this.withdraw();
      this.mode = 'in turn';
    }
    return this.calls.isRemote ? this.accept(this.send(call, this.entry.signal), call) : undefined;
  }

  private sendAhead(call: RunOptions): void {
    const { ahead, calls, taken } = this;
    const { signal } = this.withdrawal;
    if (ahead.length === 0) {
      ahead.push(this.send(call, signal));
    }
    try {
      while (ahead.length < Math.min(limit('PAN_CLUSTER_ROWS_AHEAD'), calls.count - taken)) {
        ahead.push(this.send(calls.foresee(taken + ahead.length), signal));
      }
    } catch {
      // A row that gives no call fails when its turn comes.
    }
  }

  private async obstacleTo(sent: Sent, call: RunOptions): Promise<string | undefined> {
    if (sent.inputs !== this.inputsOf(call)) {
      return 'a variable that an earlier row has set';
    }
    await sent.outcome.catch(() => undefined);
    return sent.effect;
  }

  /** All by which an earlier call can change a later one that has no effects. */
  private inputsOf({ variables, parameters, arguments: given }: RunOptions): string {
    const seen = new Variables(variables);
    for (const { name } of this.calls.definition.parameters) {
      seen.set(name, parameters?.get(name) ?? '');
    }
    const above = lineOf(this.entry.run).map((run) => [...run.variables]);
    return JSON.stringify([[...seen].sort(), above, [...systemProperties], given]);
  }

  private send(call: RunOptions, signal: AbortSignal): Sent {
    const { entry, mode } = this;
    const { definition } = this.calls;
    const { previous = new Result() } = call;
    const log = this.previousLogs.get(previous.log) ?? previous.log.text;
    this.previousLogs.set(previous.log, log);
    const saved = { ...saveResult(previous.copy()), entryNr: previous.entryNr, log };
    const request: CallRequest = { ...requestFor(definition, call, entry.run), previous: saved };
    let held: (() => void)[] | undefined = [];
    const sent: Sent = {
      inputs: mode === 'on trial' ? this.inputsOf(call) : '',
      outcome: runRemotely(this.listener, {
        label: definition.origin.label,
        signal,
        loader: call.session.loader,
        log: entry.log,
        show: (output) => void (held ? held.push(output) : output()),
        permit({ place }) {
          sent.effect ??= place;
          return mode !== 'on trial';
        },
        attempt: (peer) => peer.ask('call', request),
      }),
      showLog() {
        for (const output of held ?? []) {
          output();
        }
        held = undefined;
      },
    };
    // Its failure counts when its turn comes.
    sent.outcome.catch(() => undefined);
    return sent;
  }

  private async accept(sent: Sent, { previous }: RunOptions): Promise<CalledRun> {
    const { run } = this.entry;
    sent.showLog();
    const { result: saved, keepsRows, parts, variables, failures, traces } = await sent.outcome;
    applyTraces(traces, run);
    run.session.allowances.merge(traces.allowed);
    for (const statistics of statisticsOf(run)) {
      statistics.merge(parts);
    }
    for (const failure of failures) {
      run.remember({ ...failure, message: maskSecrets(failure.message), error: errorOf(failure) });
    }
    const result = restoreResult(saved);
    result.isFaulty = result.errors > 0 && failures.length > 0;
    result.isRefused = failures.some(({ isRefusal }) => isRefusal);
    if (keepsRows) {
      result.rows = previous?.rows ?? [];
    }
    return {
      execute: async () => result,
      variables,
      resultRows: keepsRows ? undefined : result.rows,
    };
  }

  /** Stops the calls that are out, and waits until they have ended. */
  private async withdraw(): Promise<void> {
    this.withdrawal.abort(new KettleError('stopped'));
    const sent = this.ahead.splice(0);
    await Promise.allSettled(sent.map(({ outcome }) => outcome));
    const begun = this.mode === 'independent' ? sent.filter(({ effect }) => effect) : [];
    for (const one of begun) {
      one.showLog();
    }
    if (begun.length > 0) {
      this.entry.log.warn(
        `${count(begun.length)} of the rows after row ${count(this.taken)} had begun, ` +
          'and may have written',
      );
    }
  }
}
