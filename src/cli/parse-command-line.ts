import { Command, CommanderError, Option } from 'commander';
import { suggest } from '../core/suggest';
import { CommandLine, splitPair, type StrayOption, turnsOn } from './command-line';
import { EXIT, ExitError } from './exit-codes';
import { VALUE_READERS } from './option-values';
import type { CliOption, Tool } from './tool';

/** A command line in which each option has one spelling. */
interface Words {
  /** The texts of each option. One that lacks its value has `undefined`. */
  readonly options: Map<CliOption, (string | undefined)[]>;
  readonly positionals: string[];
  readonly strays: StrayOption[];
}

const EXIT_CODES =
  '0 success, 1 failed or different, 2 unexpected error, 3 a step could not start, ' +
  '4 not compared,\n5 counters differ from -expectlog, 7 not loaded, 8 not supported, 9 usage, ' +
  '75 locked, 124 timed out,\n130 and 143 stopped by a signal';

/** As the help and the errors show it. */
function termOf({ name, value }: CliOption): string {
  if (!value) {
    return `-${name}`;
  }
  if (value.startsWith('[')) {
    return `-${name}[=${value.slice(1)}`;
  }
  return `-${name}${value.includes('=') ? ':' : '='}${value}`;
}

/** Kettle's own commands may be combined, as they may there. */
function isExclusive({ ours, command }: CliOption): boolean {
  return ours === true && command !== undefined;
}

function commanderOption(declared: CliOption, all: readonly CliOption[]): Option {
  const { name, about, heading = '', choices } = declared;
  const option = new Option(`--${name} <value>`, about).hideHelp(!about).helpGroup(heading);
  option.flags = termOf(declared);
  if (choices) {
    option.choices(choices);
  } else if (declared.takesPairs) {
    option.argParser((pair) => splitPair(name, pair));
  } else if (Object.hasOwn(VALUE_READERS, name)) {
    option.argParser<unknown>(VALUE_READERS[name as keyof typeof VALUE_READERS]);
  }
  if (isExclusive(declared)) {
    const rivals = all.filter(
      (other) =>
        other !== declared &&
        isExclusive(other) &&
        other.goesWith !== name &&
        other.name !== declared.goesWith,
    );
    option.conflicts(rivals.map((rival) => rival.name));
  }
  return option;
}

function program({ name, kind }: Tool, options: readonly CliOption[]): Command {
  const command = new Command(name)
    .usage('-file=FILE [options] [arguments]')
    .description(
      `Runs a Kettle ${kind}. Options can be written -name=value, -name:value, /name:value, ` +
        '-name value or --name=value.',
    )
    .helpOption(false)
    .configureHelp({ helpWidth: 110 })
    .configureOutput({ outputError: () => undefined })
    .exitOverride();
  for (const option of options) {
    command.addOption(commanderOption(option, options));
  }
  return command;
}

export function helpText(tool: Tool): string {
  const examples = tool.examples.map((example) => `  ${tool.name} ${example}\n`).join('');
  return `${program(tool, tool.options).helpInformation()}\nExamples:\n${examples}\nExit codes: ${EXIT_CODES}\n`;
}

function strayOption(
  sign: string,
  name: string,
  options: readonly CliOption[],
): StrayOption | undefined {
  const likely = suggest(
    name,
    options.map((option) => option.name),
  );
  const isPath = sign === '/' && (!likely || likely === name || name.length < 4);
  return isPath ? undefined : { word: sign + name, likely };
}

/** Reads Kettle's many spellings. As there, a word that is no option is an argument. */
function normalise(tool: Tool, argv: readonly string[]): Words {
  const words: Words = { options: new Map(), positionals: [], strays: [] };
  for (let at = 0; at < argv.length; at++) {
    const word = argv[at].trim();
    const spelled = word === '-h' || word === '/?' ? '-help' : word;
    const [, sign, name, attached] = /^(--?|\/)([A-Za-z]+)(?:[=:](.*))?$/s.exec(spelled) ?? [];
    const option = tool.options.find(
      (known) => known.name === name && !(known.ours && sign === '/'),
    );
    if (option) {
      const takesNext = attached === undefined && option.value?.startsWith('[') === false;
      let text = takesNext ? argv.at(++at) : (attached ?? '');
      if (option.choices && text !== undefined) {
        text = text.toLowerCase() || option.choices[0];
      }
      const texts = words.options.get(option) ?? [];
      // To the end of the list, where alone commander can tell that a value is missing.
      words.options.delete(option);
      words.options.set(option, [...texts, text]);
    } else if (word !== '') {
      words.positionals.push(argv[at]);
      const stray = name && strayOption(sign, name, tool.options);
      if (stray) {
        words.strays.push(stray);
      }
    }
  }
  return words;
}

/** Has commander check the values, the choices and what cannot be combined. */
function checkedValues(tool: Tool, { options }: Words): Record<string, unknown> {
  // A switch that is off is in conflict with nothing.
  const inForce = [...options].filter(([{ value }, texts]) => value || turnsOn(texts.at(-1) ?? ''));
  const argv = inForce.flatMap(([{ name }, texts]) =>
    texts.map((text) => (text === undefined ? `--${name}` : `--${name}=${text}`)),
  );
  const command = program(
    tool,
    inForce.map(([option]) => option),
  );
  try {
    return command.parse(argv, { from: 'user' }).opts();
  } catch (error) {
    if (!(error instanceof CommanderError)) {
      throw error;
    }
    // commander's own code is 1, which here means a failed run.
    throw ExitError.from(error, error.exitCode === 1 ? EXIT.unsupported : error.exitCode);
  }
}

export function parseCommandLine(tool: Tool, argv: readonly string[]): CommandLine {
  const words = normalise(tool, argv);
  const values = checkedValues(tool, words);
  const texts = [...words.options].map(([{ name }, given]) => [name, given as string[]] as const);
  return new CommandLine(new Map(texts), values, words.positionals, words.strays);
}
