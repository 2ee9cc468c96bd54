import { Command, Option } from 'commander';
import { KettleError } from '../core/errors';
import { suggest } from '../core/suggest';
import { CommandLine } from './command-line';
import type { CliOption, Tool } from './tool';

function program({ name, kind, options }: Tool): Command {
  const terms = new Map<Option, string>();
  const command = new Command(name)
    .usage('-file=FILE [options] [arguments]')
    .description(
      `Runs a Kettle ${kind}. Options can be written -name=value, -name:value, /name:value, -name value or --name=value.`,
    )
    .helpOption(false)
    .allowExcessArguments()
    .configureHelp({ helpWidth: 110, optionTerm: (option) => terms.get(option) ?? option.flags });
  for (const { name, value, about, heading = '' } of options) {
    const option = new Option(`--${name} <value>`, about).argParser(
      (next, before: string[] = []) => [...before, next],
    );
    const shown = !value
      ? ''
      : value.startsWith('[')
        ? `[=${value.slice(1)}`
        : `${value.includes('=') ? ':' : '='}${value}`;
    terms.set(option, `-${name}${shown}`);
    command.addOption(option.hideHelp(about === undefined).helpGroup(heading));
  }
  return command;
}

export function helpText(tool: Tool): string {
  const codes =
    '0 success, 1 failed, 2 unexpected error, 3 a step could not start, 7 not loaded, 8 not supported,\n9 usage, 75 locked, 124 timed out, 130 and 143 stopped by a signal';
  return `${program(tool).helpInformation()}\nExit codes: ${codes}\n`;
}

function mistyped(sign: string, name: string, options: readonly CliOption[]): string | undefined {
  const likely = suggest(
    name,
    options.map((option) => option.name),
  );
  const isPath = sign === '/' && (!likely || likely === name || name.length < 4);
  if (isPath) {
    return undefined;
  }
  return `${sign}${name} is no option, so it is passed on as an argument${likely ? `; did you mean -${likely}?` : ''}`;
}

/** Brings Kettle's many spellings into the one that commander knows, and parses that. */
export function parseCommandLine(tool: Tool, argv: readonly string[]): CommandLine {
  const [normal, positionals, warnings]: string[][] = [[], [], []];
  for (let at = 0; at < argv.length; at++) {
    const word = argv[at].trim();
    const [, sign, name, attached] =
      /^(--?|\/)([A-Za-z]+)(?:[=:](.*))?$/s.exec(word === '-h' || word === '/?' ? '-help' : word) ??
      [];
    const option = tool.options.find(
      (known) => known.name === name && !(known.ours && sign === '/'),
    );
    if (option) {
      const takesNext =
        attached === undefined && option.value !== undefined && !option.value.startsWith('[');
      if (takesNext && ++at === argv.length) {
        throw new KettleError(`-${name} needs a value`);
      }
      normal.push(`--${name}`, takesNext ? argv[at] : (attached ?? ''));
    } else if (word !== '') {
      positionals.push(argv[at]);
      const warning = name && mistyped(sign, name, tool.options);
      if (warning) {
        warnings.push(warning);
      }
    }
  }
  return new CommandLine(
    program(tool).parse(normal, { from: 'user' }).opts(),
    positionals,
    warnings,
  );
}
