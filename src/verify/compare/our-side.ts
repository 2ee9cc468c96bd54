/** Runs the safe copy here. That it could, with all writing refused, clears it for the peer. */
import { isRefusal, KettleError, messageOf } from '../../core/errors';
import { Allowances } from '../../core/guards/allowances';
import type { TransformationDefinition } from '../../core/model/definition';
import type { Failure, RunOptions } from '../../core/run/run';
import { callsOthers, type Survey, survey } from '../../inspect/survey';
import { runTrial, type Trial, trialSession } from '../trial';
import type { PeerSettings } from './peer';
import { type SafeCopy, safeCopy, stepsToHoldBack } from './safe-copy';
import { type Stream, streamsOf } from './streams';

export interface OurSide {
  readonly surveyed: Survey;
  readonly copy: SafeCopy;
  /** Its owner must close it. */
  readonly trial: Trial;
  readonly streams: readonly Stream[];
  runAgain(clock: number): Promise<Trial>;
}

export type SideOptions = Omit<RunOptions, 'log'> & PeerSettings;

/** The steps that have failed in a way that the peer must not, or need not, repeat. */
function toHoldBack({ run }: Trial, { parts }: Survey): [string, string][] {
  const isOwn = ({ file }: Failure): boolean => file === run.definition.origin.label;
  const callers = parts.filter(callsOthers);
  const unproven = [...callers, ...parts.filter(({ traits }) => traits?.effects === 'free-sql')];
  const hasUnproven = unproven.some(({ name }) => run.copiesOf(name).length > 0);
  const own = run.failures.filter(isOwn).flatMap(({ place, error }): [string, string][] => {
    const name = parts.find((part) => part.place === place)?.name;
    const isHeld = name && (hasUnproven || isRefusal(error) || run.copiesOf(name).length === 0);
    return isHeld ? [[name, `it fails here: ${messageOf(error)}`]] : [];
  });
  const below = run.failures.find((failure) => !isOwn(failure));
  return own.length === 0 && below
    ? callers.map(({ name }) => [name, `a called file fails here: ${below.message}`])
    : own;
}

export async function runOurSide(
  definition: TransformationDefinition,
  options: SideOptions,
  emptySharedFile: string,
): Promise<OurSide> {
  const allowingAll = (): RunOptions['session'] => ({
    ...options.session,
    allowances: new Allowances(['all']),
  });
  const surveyed = await survey(definition, { ...options, session: allowingAll() });
  const general = surveyed.problems.find(({ place }) => !place);
  if (general) {
    throw general.error;
  }
  const held = await surveyed.run.guarded('', () => stepsToHoldBack(surveyed));
  for (;;) {
    const copy = await surveyed.run.guarded('', () => safeCopy(surveyed, held, emptySharedFile));
    const present = (run: Trial['run']): Stream[] =>
      streamsOf(run).filter(({ step }) => !copy.absent.has(step.name));
    const runCopy = async (clock?: number): Promise<Trial> => {
      const timeout = AbortSignal.timeout(options.timeoutMillis);
      return runTrial(copy.definition, {
        ...options,
        clock,
        session: trialSession(allowingAll()),
        signal: AbortSignal.any([timeout, ...(options.signal ? [options.signal] : [])]),
        outlets: (run) => present(run).map(({ id, outlets }) => [id, outlets]),
      }).catch((cause: unknown) => {
        const late = `it timed out here after ${options.timeoutMillis / 1000} s`;
        throw timeout.aborted ? new KettleError(late, { cause }) : cause;
      });
    };
    const trial = await runCopy();
    const more = toHoldBack(trial, surveyed).filter(([name]) => !copy.absent.has(name));
    if (more.length === 0) {
      return { surveyed, copy, trial, streams: present(trial.run), runAgain: runCopy };
    }
    trial.close();
    more.toReversed().forEach(([name, reason]) => held.set(name, reason));
  }
}
