import { count } from '../../core/errors';
import { writeOut } from '../../core/log/console';
import { toJson } from '../display';
import { EXIT, ExitError } from '../exit-codes';
import { History, type Way } from '../resume/history';
import type { Request } from '../resume/records';
import type { CommandContext } from '../tool';
import { loadState, stateFileOf } from '../watchers/resume';

function inWords({ parameters, arguments: positionals }: Request): string {
  const words = Object.entries(parameters).map(([name, value]) => `${name}=${value}`);
  return [...words, ...positionals].join(' ') || 'no parameters';
}

function wayInWords(way: Way): string {
  const parts = way.map(({ entry, call }) => (call ? `${entry} (row ${count(call + 1)})` : entry));
  return parts.join(' > ');
}

export default async function status({ line }: CommandContext): Promise<number> {
  if (!line.has('resume')) {
    throw new ExitError('-status needs -resume=FILE', EXIT.unsupported);
  }
  const file = stateFileOf(line);
  const state = loadState(file);
  if (!state) {
    writeOut(line.isOn('json') ? 'null\n' : `There is nothing to resume in ${file}.\n`);
    return EXIT.success;
  }
  const { job, parameters, startedAt, waiting } = state.header;
  const history = new History(state.records);
  const ways = history.openWays();
  const began = startedAt === undefined ? null : new Date(startedAt).toISOString();
  const finished = history.entries.size;
  const lines = [
    `The job "${job}" began ${began ? `at ${began} ` : ''}with ${inWords(state.header)}.`,
    `Finished entries: ${count(finished)}. It goes on at:`,
    ...(ways.length > 0 ? ways.map(wayInWords) : [finished > 0 ? 'its end' : 'its start']).map(
      (way) => `  ${way}`,
    ),
    ...waiting.map((next) => `Then it runs with ${inWords(next)}.`),
  ];
  const report = { job, startedAt: began, parameters, finished, goesOnAt: ways, waiting };
  writeOut(`${line.isOn('json') ? toJson(report) : lines.join('\n')}\n`);
  return EXIT.success;
}
