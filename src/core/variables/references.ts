import { findError, quote } from '../errors';
import { defineGuard } from '../guards';
import type { Variables } from './variables';

const REFERENCE = /\$\{([\p{L}\w.-][^${}\n]*)\}|%%([\p{L}\w.-]+)%%/gu;

export const undefinedVariable = defineGuard<{ variable: string; text: string }>({
  kind: 'ignored-settings',
  fails: 'run',
  sentence: ({ variable, text }) =>
    `the variable ${variable} is not defined, and would stay as text in ${quote(text)}; ` +
    'set it, or pass it to this file as a parameter',
});

/** The names of the variables that a text refers to. */
export function namesIn(text: string): string[] {
  return text.includes('${') || text.includes('%%')
    ? [...text.matchAll(REFERENCE)].map((match) => match[1] ?? match[2])
    : [];
}

export function undefinedNamesIn(text: string, variables: Variables): string[] {
  return namesIn(text).filter((name) => variables.peek(name) === undefined);
}

/** The undefined variables in the text that an error is about. Setting them may put it right. */
export function variablesAwaitedBy(error: unknown, variables: Variables): string[] {
  const found = findError(error, ({ details }) => details.subject !== undefined);
  return undefinedNamesIn(found?.details.subject ?? '', variables);
}
