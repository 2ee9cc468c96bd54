import {
  awaitEachRow,
  DataError,
  defineStep,
  expanded,
  flag,
  isRefusal,
  list,
  messageOf,
  text,
} from '../../core/engine';
import { countColumn } from '../shared/file-rows';
import { runProgram } from '../../core/process/run-program';
import { column, reader } from '../../core/values';

export default defineStep({
  title: 'Execute a process',
  summary:
    'Runs the program that each row names, without a shell, and adds its output and exit status.',
  errorCode: 'ExecProcess001',
  traits: { effects: 'writes', state: 'none', placement: 'anywhere', runsCode: true },
  options: {
    commandField: text('processfield'),
    separateArguments: flag('argumentsInFields', {
      about: 'otherwise the command is split at spaces',
    }),
    arguments: list('argumentFields/argumentField', { field: text('argumentFieldName') }),
    outputField: expanded('resultfieldname'),
    errorField: expanded('errorfieldname'),
    statusField: expanded('exitvaluefieldname'),
    lineJoiner: expanded('outputlinedelimiter'),
    mustSucceed: flag('failwhennotsuccess'),
  },
  prepare({ options, step, input }) {
    const { separateArguments, outputField } = options;
    const words = [
      options.commandField,
      ...(separateArguments ? options.arguments.map(({ field }) => field) : []),
    ].map((name) => reader(input.require(name), 'String'));
    const columns = [
      ...[outputField, options.errorField].map((name) => column(name, 'String', { length: 100 })),
      countColumn(options.statusField),
    ];

    async function run(
      command: readonly string[],
    ): Promise<[output: string | null, errors: string, status: number]> {
      const texts = ['', ''];
      const [onOutput, onError] = [0, 1].map((at) => (line: string) => {
        texts[at] += (texts[at] && options.lineJoiner) + line;
      });
      try {
        const status = await runProgram({ command, signal: step.signal, onOutput, onError });
        return [texts[0], texts[1], status];
      } catch (error) {
        step.signal.throwIfAborted();
        if (isRefusal(error)) {
          throw error;
        }
        return [null, messageOf(error), 1];
      }
    }

    return awaitEachRow(input.append(...columns.filter(({ name }) => name)), async (row, emit) => {
      const given = words.map((read) => read(row) ?? '');
      if (!given[0].trim()) {
        throw new DataError('the command is empty', { field: options.commandField });
      }
      const command = separateArguments ? given : given[0].split(/[ \t\n\r\f]+/).filter(Boolean);
      const outcome = await run(command);
      const [output, errors, status] = outcome;
      if (options.mustSucceed && status !== 0) {
        throw new DataError(`${command[0]} ended with exit status ${status}: ${errors || output}`, {
          field: outputField,
        });
      }
      emit([...row, ...outcome.filter((_, at) => columns[at].name)]);
    });
  },
});
