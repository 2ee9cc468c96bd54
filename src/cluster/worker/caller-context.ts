/**
 * Gives a run on a worker what it would see around it in its caller, and notes what it sets there.
 */
import fs from 'node:fs';
import { KettleError } from '../../core/errors';
import { Allowances } from '../../core/guards/allowances';
import { Logger } from '../../core/log/logger';
import { hideIfSecret } from '../../core/log/secrets';
import { readDefinition } from '../../core/model/definition';
import { XmlNode } from '../../core/model/xml';
import { logBatchOf } from '../../core/run/log-batch';
import { Result } from '../../core/run/result';
import { Run, type RunOptions } from '../../core/run/run';
import type { Session } from '../../core/run/session';
import { flawedSettings, noteFlaws } from '../../core/variables/settings-file';
import { systemProperties } from '../../core/variables/system-properties';
import { Variables } from '../../core/variables/variables';
import { unpackOrigin } from '../definitions';
import { effectOf } from '../effects';
import type {
  Changes,
  Effect,
  CallerPeer,
  RunRequest,
  Pairs,
  SentAncestor,
  Traces,
} from '../protocol';
import { CallerLoader } from './caller-loader';

export interface Workplace {
  /** Call it once the caller's properties are in place, as they name the plugins. */
  readonly newSession: () => Session;
  readonly peer: CallerPeer;
  readonly signal: AbortSignal;
}

class NotedVariables extends Variables {
  readonly changes = new Map<string, string | undefined>();

  override set(name: string, value: string | undefined): void {
    super.set(name, value);
    this.changes.set(name, value);
  }
}

/**
 * Stands for a run of the caller's. Executing it only closes what was left with it, such as pooled
 * connections.
 */
class Ancestor extends Run {
  override readonly variables: NotedVariables;
  override readonly startedAt: number;

  constructor(sent: SentAncestor, session: Session, parent: Run | undefined) {
    const definition = readDefinition(new XmlNode(sent.kind), unpackOrigin(sent.origin));
    super({ ...definition, name: sent.name }, { session, parent, log: new Logger('', 'Nothing') });
    this.variables = new NotedVariables(sent.variables);
    this.startedAt = sent.startedAt;
    for (const [name, value] of sent.parameters) {
      this.parameters.set(name, value);
    }
    Object.assign(logBatchOf(this), sent.batch);
  }

  protected async perform(): Promise<Result> {
    return Object.assign(new Result(), { success: true });
  }
}

export function adoptProperties(properties: Pairs): void {
  systemProperties.clear();
  for (const [name, value] of properties) {
    hideIfSecret(name, value);
    systemProperties.set(name, value);
  }
}

function changedProperties(before: ReadonlyMap<string, string>): Changes {
  return [...new Set([...before.keys(), ...systemProperties.keys()])]
    .filter((name) => before.get(name) !== systemProperties.get(name))
    .map((name) => [name, systemProperties.get(name)]);
}

/** Throws unless the caller allows it. */
export async function askPermission(peer: CallerPeer, effect: Effect | undefined): Promise<void> {
  if (effect && !(await peer.ask('permit', effect))) {
    throw new KettleError(`${effect.place} must wait for its turn`);
  }
}

export class CallerContext {
  readonly options: RunOptions;
  private readonly ancestors: Ancestor[] = [];

  constructor(
    private readonly request: RunRequest,
    private readonly place: Workplace,
  ) {
    const { peer } = place;
    for (const needed of [request.folder, ...request.needs]) {
      if (!fs.existsSync(needed)) {
        throw new KettleError(
          `${needed} does not exist there; workers need it under the same path as the caller`,
        );
      }
    }
    process.chdir(request.folder);
    adoptProperties(request.properties);
    flawedSettings.clear();
    noteFlaws(request.flaws);
    const plain = {
      ...place.newSession(),
      loader: new CallerLoader(peer, request.repository),
      allowances: new Allowances(request.settings.allow),
      isWorker: true,
      // A slot is one core.
      settings: { ...request.settings, threads: 1 },
    };
    for (const sent of request.ancestors) {
      this.ancestors.push(new Ancestor(sent, plain, this.ancestors.at(-1)));
    }
    this.options = {
      session: { ...plain, onBuilt: (run) => askPermission(peer, effectOf(run)) },
      parent: this.ancestors.at(-1),
      log: new Logger('', request.level),
      variables: request.variables,
      parameters: new Map(request.parameters),
      arguments: request.arguments,
    };
  }

  /** Executes a run that was made with `options`. */
  async execute(run: Run): Promise<{ result: Result; traces: Traces }> {
    const { signal } = this.place;
    signal.addEventListener('abort', () => run.stop());
    if (signal.aborted) {
      run.stop();
    }
    const result = await run.execute();
    for (const ancestor of this.ancestors.toReversed()) {
      await ancestor.execute();
    }
    const ancestors = this.ancestors.map(({ variables }) => [...variables.changes]);
    return {
      result,
      traces: {
        allowed: run.session.allowances.uses,
        ancestors,
        properties: changedProperties(new Map(this.request.properties)),
      },
    };
  }
}
