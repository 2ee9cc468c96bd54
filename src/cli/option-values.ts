/** Reads the values of options for commander. Its error names the option and the value. */
import { InvalidArgumentError } from 'commander';
import type { Address } from '../cluster/caller/worker-listener';
import { EXIT } from './exit-codes';

export interface Duration {
  readonly millis: number;
  /** With its unit. */
  readonly text: string;
}

export type GraphFormat = 'svg' | 'markdown' | 'mermaid';

const UNITS: Readonly<Record<string, number>> = {
  ms: 1,
  s: 1000,
  m: 60_000,
  h: 3_600_000,
  d: 86_400_000,
};

const KETTLE_VERSION = /^([2-9]|1\d)(\.(\d+|x)([.-][\w.-]+)?)?$/;

function refuse(wanted: string, exitCode: number = EXIT.unsupported): never {
  throw Object.assign(new InvalidArgumentError(`It needs ${wanted}.`), { exitCode });
}

function count(given: string, exitCode?: number): number {
  return /^[1-9]\d*$/.test(given) ? Number(given) : refuse('a number from 1 up', exitCode);
}

function duration(given: string): Duration {
  const [, amount, unit = 's'] = /^(\d+(?:\.\d+)?)(ms|[smhd])?$/.exec(given) ?? [];
  return Number(amount) > 0
    ? { millis: Number(amount) * UNITS[unit], text: amount + unit }
    : refuse('a time such as 90s, 15m or 2h');
}

function address(given: string): Address {
  const [, bracketed, plain, port = '0'] =
    /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::(\d{1,5}))?$/i.exec(given) ?? [];
  const host = bracketed ?? plain;
  // Workers are told this address, so it cannot be one that stands for all.
  if (!host || /^[0:.]+$/.test(host) || Number(port) > 65_535) {
    refuse('HOST or HOST:PORT, as workers reach this machine');
  }
  return { host, port: Number(port) };
}

function graphFormat(file: string): GraphFormat {
  if (/\.svg$/i.test(file)) {
    return 'svg';
  }
  if (/\.md$/i.test(file)) {
    return 'markdown';
  }
  return /^-?$|\.(mmd|mermaid)$/i.test(file)
    ? 'mermaid'
    : refuse('a file that ends in .svg, or for Mermaid in .mmd or .md');
}

/** By option. Undefined stands for the option's default. */
export const VALUE_READERS = {
  threads: (given: string) => count(given),
  rows: (given: string) => (given ? count(given, EXIT.unexpected) : undefined),
  timeout: duration,
  lockwait: duration,
  listen: (given: string) => (given ? address(given) : undefined),
  graph: graphFormat,
  from: (given: string) =>
    KETTLE_VERSION.test(given) ? given : refuse('a version of Kettle such as 5.4 or 8.3'),
};

export type OptionValues = {
  readonly [Name in keyof typeof VALUE_READERS]?: ReturnType<(typeof VALUE_READERS)[Name]>;
};
