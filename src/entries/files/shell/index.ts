import { defineEntry, type Entry, expanded, flag, KettleError, path } from '../../../core/job';
import {
  numberedArguments,
  ownLogOptions,
  rowTexts,
  startOwnLog,
} from '../../../core/job/call-options';
import { runProgram } from '../../../core/process/run-program';
import { openScript } from './script';

/**
 * With all rows as arguments Kettle adds quotes, which no shell then removes. Scripts have come to
 * expect them.
 */
function withKettleQuotes(value: string): string {
  if (process.platform === 'win32') {
    return value;
  }
  if (value === '') {
    return "'";
  }
  return /[ =]/.test(value) && !value.includes("'") ? `'${value}'` : value;
}

async function workFolder(entry: Entry, name: string): Promise<string | undefined> {
  if (!name.trim()) {
    return undefined;
  }
  const folder = entry.file(name);
  if (folder.localPath && (await folder.stat())?.type === 'folder') {
    return folder.localPath;
  }
  throw new KettleError(`the working directory ${folder} is no local folder`);
}

export default defineEntry({
  title: 'Shell',
  summary: 'Runs a script, with the variables as its environment.',
  traits: { effects: 'writes', state: 'none', placement: 'with-run' },
  options: {
    file: path('filename', 'read', { repository: 'file_name' }),
    inline: flag('insertScript'),
    script: expanded('script'),
    folder: path('work_directory', 'read'),
    arguments: numberedArguments,
    argumentsFromRows: flag('arg_from_previous'),
    perRow: flag('exec_per_row'),
    ownLog: ownLogOptions,
  },
  async run({ options, entry, result }) {
    const log = entry.log.child(entry.name, await startOwnLog(entry, options.ownLog));
    const { argumentsFromRows, perRow } = options;
    const calls = perRow
      ? result.rows.map((row) => (argumentsFromRows ? rowTexts(row) : options.arguments))
      : [
          argumentsFromRows
            ? result.rows.flatMap(rowTexts).map(withKettleQuotes)
            : options.arguments,
        ];
    if (calls.length === 0) {
      return undefined;
    }
    const script = await openScript(
      entry,
      options.inline ? options.script : entry.file(options.file),
    );
    const folder = await workFolder(entry, options.folder);
    const withheld =
      entry.variables.get('SHELL_STEP_ENVIRONMENT_VARIABLES_TO_IGNORE')?.split(',') ?? [];
    for (const args of calls) {
      const command = [...script, ...args];
      log.basic(`Executing command : ${command.join(' ')}`);
      result.exitStatus = await runProgram({
        command,
        isScript: true,
        folder,
        environment: [...entry.variables].filter(([name]) => !withheld.includes(name)),
        signal: entry.signal,
        onOutput: (line) => log.basic(`(stdout) ${line}`),
        onError: (line) => log.error(`(stderr) ${line}`),
      });
      if (result.exitStatus !== 0) {
        throw new KettleError(`the script ended with exit status ${result.exitStatus}`);
      }
    }
    return true;
  },
});
