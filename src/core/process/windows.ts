/** What differs on Windows about running a program. These functions only compute. */
import { win32 } from 'node:path';
import { quote, UnsupportedError } from '../errors';
import type { Charset } from '../values/charset';
import { encode } from '../values/encode';

/** By its whole path, as Windows would look in the working folder first. */
const systemProgram = (name: string): string =>
  win32.join(process.env.SystemRoot ?? 'C:\\Windows', 'System32', name);

const OPERATOR = /[&|<>^]/;

function refuse(word: string): never {
  throw new UnsupportedError(`cmd.exe would interpret the argument ${quote(word)}`);
}

/** Kettle quotes for a space or `=`, and leaves alone what has quotes. Scripts see the quotes. */
function batchArgument(word: string): string {
  if (/[\r\n]/.test(word)) {
    refuse(word);
  }
  if (!word.includes('"')) {
    return /^$|[\s=]/.test(word) || OPERATOR.test(word) ? `"${word}"` : word;
  }
  const unquoted = word.replace(/"[^"]*"/g, '');
  return unquoted.includes('"') || OPERATOR.test(unquoted) ? refuse(word) : word;
}

/** Runs a script through cmd.exe. The words are quoted, and must be passed on as they are. */
export function cmdCommand([script, ...args]: readonly string[]): string[] {
  const line = [`"${script}"`, ...args.map(batchArgument)].join(' ');
  // Two of these signs can enclose the name of a variable, even from different arguments.
  if (/%.*%/.test(line)) {
    refuse(args.find((word) => word.includes('%')) ?? script);
  }
  return [systemProgram('cmd.exe'), '/d', '/v:off', '/s', '/c', `"${line}"`];
}

export const isBatchFile = (name: string): boolean => /\.(bat|cmd)$/i.test(name);

/** Ends a process and all that it has started. */
export const killTreeCommand = (pid: number): string[] => [
  systemProgram('taskkill.exe'),
  ...['/pid', String(pid), '/t', '/f'],
];

const CODE_PAGES: Readonly<Record<string, string | undefined>> = {
  utf8: '65001',
  iso88591: '28591',
  windows31j: '932',
  gbk: '936',
};

/** cmd.exe reads a batch file in the console's code page, and can miss labels without CRLF. */
export function batchContent(script: string, charset: Charset): Buffer {
  const page = CODE_PAGES[charset.id] ?? /^(?:windows|ibm)(\d{3,4})$/.exec(charset.id)?.[1];
  const start = page && /[^\0-\x7f]/.test(script) ? `@chcp ${page} >nul\n` : '';
  return encode((start + script).replace(/\r?\n/g, '\r\n'), charset, {});
}
