import fs from 'node:fs';
import path from 'node:path';
import { JobRun } from '../../core/job/job-run';
import { maskSecrets } from '../../core/log/secrets';
import type { Definition } from '../../core/model/definition';
import { systemProperties } from '../../core/variables/system-properties';
import { Variables } from '../../core/variables/variables';
import type { CommandLine } from '../command-line';
import { EXIT, ExitError } from '../exit-codes';
import { parametersFor } from '../parameters';
import { History } from '../resume/history';
import { Recorder } from '../resume/recorder';
import { FORMAT, type Header, type Request, ROOT, type State, VERSION } from '../resume/records';
import { readState, writeState } from '../resume/state-file';
import type { Hooks, WatchContext } from '../tool';

const isPlain = (text: string): boolean => maskSecrets(text) === text;

export const stateFileOf = (line: CommandLine): string =>
  path.resolve(new Variables().expand(line.value('resume')));

export function loadState(file: string): State | undefined {
  try {
    return readState(file);
  } catch (error) {
    throw ExitError.from(error, EXIT.notLoaded);
  }
}

/** What of the command line may be stored. */
function requestOf(definition: Definition, line: CommandLine): Request {
  const declared = new Set(definition.parameters.map(({ name }) => name));
  const given = Object.entries(parametersFor(definition, line));
  // A variable is known as a secret once it has been set.
  const variables = new Variables();
  given.forEach(([name, value]) => variables.set(name, value));
  return {
    parameters: Object.fromEntries(
      given.filter(([name, value]) => declared.has(name) && value !== '' && isPlain(value)),
    ),
    arguments: line.positionals.every(isPlain) ? line.positionals : [],
  };
}

function headerFor(
  { name, parameters }: Definition,
  request: Request,
  waiting: readonly Request[],
): Header {
  const defaults = parameters
    .filter((one) => isPlain(one.default))
    .map((one): [string, string] => [one.name, one.default]);
  const { parameters: given, arguments: positionals } = request;
  return {
    format: FORMAT,
    version: VERSION,
    job: name,
    startedAt: Date.now(),
    parameters: given,
    arguments: positionals,
    defaults: Object.fromEntries(defaults),
    waiting,
  };
}

/** What the old run had where another value is given now. One that is left out is no other. */
function oldValues(old: Request & Pick<Header, 'defaults'>, now: Request): string[] {
  const had = { ...old.defaults, ...old.parameters };
  const others = Object.entries(now.parameters)
    .filter(([name, value]) => name in had && had[name] !== value)
    .map(([name]) => `${name}=${had[name]}`);
  const hasOtherArguments =
    now.arguments.length > 0 && JSON.stringify(now.arguments) !== JSON.stringify(old.arguments);
  return hasOtherArguments ? [...others, `the arguments "${old.arguments.join(' ')}"`] : others;
}

function refuse(message: string): never {
  throw new ExitError(message, EXIT.notLoaded);
}

function resumedHeader(file: string, { header }: State, now: Request, line: CommandLine): Header {
  const others = oldValues(header, now);
  const isWaiting = header.waiting.some((one) => JSON.stringify(one) === JSON.stringify(now));
  if (others.length === 0 || isWaiting) {
    return header;
  }
  if (line.isOn('catchup')) {
    return { ...header, waiting: [...header.waiting, now] };
  }
  if (!line.isOn('newparams')) {
    refuse(
      `the run in ${file} began with ${others.join(' and ')}, and its finished entries would not ` +
        'run for the new values. Add -catchup to finish that run and then do this one, or ' +
        '-newparams to go on with the new values',
    );
  }
  return {
    ...header,
    parameters: { ...header.parameters, ...now.parameters },
    arguments: now.arguments.length > 0 ? now.arguments : header.arguments,
  };
}

function requireSameRun(
  file: string,
  { header, records }: State,
  { name }: Definition,
  line: CommandLine,
): void {
  if (header.job !== name) {
    refuse(`${file} holds the state of the job "${header.job}", not of "${name}"`);
  }
  const began = records.find((one) => one.type === 'job' && one.key === ROOT);
  const first = began?.type === 'job' ? began.next[0][0] : '';
  if (line.has('startat') && line.value('startat').toLowerCase() !== first.toLowerCase()) {
    refuse(
      `-startat cannot be obeyed while ${file} holds a run; delete that, or leave out -startat`,
    );
  }
}

export default async function resume({ line, log, load }: WatchContext): Promise<Hooks> {
  const file = stateFileOf(line);
  const definition = await load();
  const state = loadState(file);
  const now = requestOf(definition, line);
  const properties = systemProperties.snapshot;
  if (state) {
    requireSameRun(file, state, definition, line);
  }
  let header = state ? resumedHeader(file, state, now, line) : headerFor(definition, now, []);
  let recorder = new Recorder(file, header, new History(state?.records ?? []));
  return {
    onRun: (run) => recorder.follow(run),
    request(given) {
      // What could not be stored is taken as it is given now.
      const others = Object.entries(given.parameters).filter(([name]) => !(name in now.parameters));
      const isSecret = given.arguments.length > now.arguments.length;
      return {
        parameters: { ...Object.fromEntries(others), ...header.parameters },
        arguments: isSecret ? given.arguments : header.arguments,
      };
    },
    again() {
      const [next, ...waiting] = header.waiting;
      if (!next) {
        return false;
      }
      log.minimal('The resumed run has finished, so the next one begins');
      header = headerFor(definition, next, waiting);
      writeState(file, { header, records: [] });
      recorder.close();
      recorder = new Recorder(file, header, new History([]));
      systemProperties.clear();
      properties.forEach((value, name) => systemProperties.set(name, value));
      return true;
    },
    after({ success, root }) {
      recorder.close();
      if (success) {
        fs.rmSync(file, { force: true });
      } else if (root instanceof JobRun && root.started) {
        log.minimal(`To go on from the entry that failed, run again with -resume=${file}`);
      }
    },
  };
}
