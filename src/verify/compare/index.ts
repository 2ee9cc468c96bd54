/** Runs transformations here and on a Kettle, and names the first step that differs. */
import fs from 'node:fs';
import path from 'node:path';
import { messageOf } from '../../core/errors';
import { temporaryFolder } from '../../core/files/scratch-file';
import type { AllowedUse } from '../../core/guards/allowances';
import type { Definition } from '../../core/model/definition';
import type { Session } from '../../core/run/session';
import type { Source } from '../../inspect/check/checker';
import { bareReport, type PartReport, type Report, reportOf } from '../report';
import { Judge } from './judge';
import { type OurSide, runOurSide } from './our-side';
import { Peer } from './peer';
import { variablesForPeer, withVariables } from './peer-variables';
import { withRecorders } from './recorders';
import { documentOf, leavesOf } from './xml-edits';

export interface CompareOptions {
  readonly session: Session;
  /** The folder with Kettle's launchers. */
  readonly peer: string;
  parametersFor(definition: Definition): Readonly<Record<string, string>>;
  readonly variables?: Readonly<Record<string, string>>;
  readonly arguments?: readonly string[];
  /** For one transformation on one side. */
  readonly timeoutMillis?: number;
  readonly most?: number;
  readonly signal?: AbortSignal;
}

export interface CompareReport extends Report {
  /** What the guards would stop or mend in a run without -allow. */
  readonly guards: readonly AllowedUse[];
}

/** A transformation whose copy waits for the peer. */
interface Pending {
  readonly name: string;
  readonly ours: OurSide;
  readonly folder: string;
  readonly file: string;
}

const DEFAULT_TIMEOUT_MILLIS = 600_000;
/** Kettle walks a job by recursion, and each of our recordings holds a file open. */
const FILES_PER_START = 100;
/** The steps that take their rows from a caller. */
const NEEDS_CALLER = /^(MappingInput|Injector|RowsFromResult|FilesFromResult|RecordsFromStream)$/i;

const SEES_JOB = /Internal\.Job\.|^job (start|end|batch) |^previous result/i;

function whyNotAlone(definition: Definition): string | undefined {
  if (definition.kind === 'job') {
    return 'it is a job; name its transformations, or their folder';
  }
  const fed = definition.steps.find(({ type }) => NEEDS_CALLER.test(type));
  return fed && `it cannot run alone, as the step "${fed.name}" takes its rows from a caller`;
}

/** Kettle ran what fails here, which is a difference. All else was cut short. */
function failureParts({ trial: { run }, surveyed }: OurSide): PartReport[] {
  return surveyed.parts.map(({ name, place }) => {
    const failure = run.failures.find((one) => one.place === place);
    return failure
      ? { name, status: 'different', reason: `it fails only here: ${messageOf(failure.error)}` }
      : { name, status: 'not compared', reason: 'the run here was cut short' };
  });
}

async function conclude(
  { name, ours, folder }: Pending,
  peerFailure: string | null,
  most: number | undefined,
): Promise<CompareReport> {
  const { run, success } = ours.trial;
  const guards = run.session.allowances.uses;
  if (peerFailure) {
    const here = success ? '' : `; it fails here too: ${run.failures[0]?.message ?? 'it stops'}`;
    return { ...bareReport(name, 'not compared', peerFailure + here), guards };
  }
  if (ours.surveyed.parts.length === 0) {
    return { ...bareReport(name, 'not compared', 'none of its steps runs'), guards };
  }
  const parts = success ? await new Judge(ours, folder, most).parts() : failureParts(ours);
  return { ...reportOf(name, parts, ours.copy.notes), guards };
}

async function prepare(
  { label: name, load }: Source,
  scratch: string,
  options: CompareOptions & { readonly timeoutMillis: number },
): Promise<Pending | CompareReport> {
  let ours: OurSide | undefined;
  try {
    const definition = await load();
    const unfit = whyNotAlone(definition);
    if (unfit || definition.kind === 'job') {
      return { ...bareReport(name, 'skipped', unfit), guards: [] };
    }
    const parameters = new Map(Object.entries(options.parametersFor(definition)));
    const variables = Object.entries(options.variables ?? {});
    const noSharedFile = path.join(scratch, 'no-shared.xml');
    ours = await runOurSide(definition, { ...options, parameters, variables }, noSharedFile);
    const { copy, streams, trial, surveyed } = ours;
    const folder = fs.mkdtempSync(path.join(scratch, 'run-'));
    const file = path.join(folder, 'copy.ktr');
    const root = withRecorders(copy.definition, streams, trial.recordings, folder);
    fs.writeFileSync(file, documentOf(withVariables(root, surveyed.run)));
    return { name, ours, folder, file };
  } catch (error) {
    ours?.trial.close();
    options.signal?.throwIfAborted();
    return { ...bareReport(name, 'not compared', error), guards: [] };
  }
}

/** It would notice the job that shares a start, or leave variables to those after it. */
function needsOwnStart({ trial, copy }: OurSide): boolean {
  const setsVariables = trial.run.steps.some(
    ({ traits, definition }) =>
      definition.type === 'SetVariable' ||
      traits.setsUnnamedVariables ||
      traits.setsVariables?.length,
  );
  return setsVariables || leavesOf(copy.definition.node).some(({ text }) => SEES_JOB.test(text));
}

async function runOnPeer(
  peer: Peer,
  pending: readonly Pending[],
  args: readonly string[],
): Promise<Map<string, string | null>> {
  const wanted = pending.filter(({ ours }) => ours.streams.length > 0);
  if (wanted.length === 0) {
    return new Map();
  }
  const { run } = wanted[0].ours.surveyed;
  const properties = [...variablesForPeer(run)].filter(([name]) => !run.parameters.has(name));
  peer.setProperties(new Map(properties));
  const isAlone = ({ ours }: Pending): boolean => args.length > 0 || needsOwnStart(ours);
  const outcomes = await peer.runAll(wanted.filter((one) => !isAlone(one)).map(({ file }) => file));
  for (const { file } of wanted.filter(isAlone)) {
    outcomes.set(file, await peer.runAlone(file, args));
  }
  return outcomes;
}

/** One report for each transformation, in their order. It throws if there is no peer. */
export async function* compare(
  named: readonly Source[],
  given: CompareOptions,
): AsyncIterable<CompareReport> {
  const options = { ...given, timeoutMillis: given.timeoutMillis ?? DEFAULT_TIMEOUT_MILLIS };
  const transformations = named.filter(({ label }) => !/\.kjb$/i.test(label));
  const sources = transformations.length > 0 ? transformations : named;
  // Only its owner can enter it, as the copies hold passwords and the recordings data.
  const scratch = fs.mkdtempSync(path.join(temporaryFolder(), 'pan-compare-'));
  const pending: Pending[] = [];
  const remove = (folder: string): void => fs.rmSync(folder, { recursive: true, force: true });
  const release = (): void => {
    for (const { ours, folder } of pending.splice(0)) {
      ours.trial.close();
      remove(folder);
    }
  };
  const removeAll = (): void => remove(scratch);
  process.once('exit', removeAll);
  try {
    const peer = new Peer(options.peer, scratch, options);
    for (let start = 0; start < sources.length; start += FILES_PER_START) {
      const prepared = [];
      for (const source of sources.slice(start, start + FILES_PER_START)) {
        const one = await prepare(source, scratch, options);
        prepared.push(one);
        pending.push(...('ours' in one ? [one] : []));
      }
      const outcomes = await runOnPeer(peer, pending, options.arguments ?? []);
      for (const one of prepared) {
        yield 'ours' in one
          ? await conclude(one, outcomes.get(one.file) ?? null, options.most)
          : one;
      }
      release();
    }
  } finally {
    release();
    removeAll();
    process.off('exit', removeAll);
  }
}
