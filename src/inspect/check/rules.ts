/** What can be told from one definition. */
import { findConnection } from '../../database/connections/find-connection';
import { DefinitionError, messageOf, UnsupportedError } from '../../core/errors';
import { mapPath } from '../../core/files/path-map';
import { checkedLogTables } from '../../log-tables/recorder';
import type { Definition } from '../../core/model/definition';
import type { XmlNode } from '../../core/model/xml';
import { lacksField } from '../../core/values/layout';
import type { Problem } from '../dry-run';
import { type Call, type Part, RemoteError, type Survey, valueOf } from '../survey';
import { namesUsedBy } from '../variable-uses';
import type { Finding } from './finding';
import { maskFindings } from './masks';

const WINDOWS_PATH = /^(\w+:\/*)?[A-Za-z]:[\\/]|^\\\\\w/;

function dependsOnSite(node: XmlNode | undefined): boolean {
  return node !== undefined && namesUsedBy(node).some((name) => !name.startsWith('Internal.'));
}

/** It lies behind a disabled hop, so it never looks at a row. */
function getsNoRows(name: string, definition: Definition): boolean {
  if (definition.kind === 'job') {
    return false;
  }
  const inward = definition.hops.filter(({ to }) => to.name === name);
  return (
    inward.length > 0 &&
    inward.every(({ from, enabled }) => !enabled || getsNoRows(from.name, definition))
  );
}

function problemFindings(
  { place: where = '', error }: Problem,
  { parts, definition }: Survey,
): Finding[] {
  const message = messageOf(error);
  const part = parts.find(({ place }) => place === where);
  // What a variable will hold is not known yet; that it is undefined is a finding of its own.
  if (/\$\{|%%/.test(message)) {
    return [];
  }
  if (error instanceof UnsupportedError) {
    return [{ severity: 'error', code: 'unsupported', where, message }];
  }
  if (lacksField(error)) {
    const isIdle = part !== undefined && getsNoRows(part.name, definition);
    return isIdle ? [] : [{ severity: 'error', code: 'unknown-field', where, message }];
  }
  if (error instanceof DefinitionError && !where) {
    return [{ severity: 'error', code: 'loop', where, message }];
  }
  // A call that cannot be followed is a finding of its own too.
  if (
    part?.options.some(({ option }) => 'calls' in option) &&
    /does not exist|-rep\b|on a server/.test(message)
  ) {
    return [];
  }
  const connection = /^(?:the )?connection "([^"]*)"/.exec(message)?.[1];
  if (connection !== undefined) {
    const saved = definition.node.all('connection').find((node) => node.get('name') === connection);
    const mayWork = /JNDI|jdbc\.properties/.test(message) || dependsOnSite(saved);
    return [{ severity: mayWork ? 'warning' : 'error', code: 'connection', where, message }];
  }
  return [
    { severity: dependsOnSite(part?.node) ? 'warning' : 'error', code: 'invalid', where, message },
  ];
}

/**
 * The guide's trap detector. Rows of other names still run, by position, so only those are a mere
 * warning.
 */
function layoutFindings({ step, place: where }: Part): Finding[] {
  const [first, ...others] =
    step?.input.channels.flatMap(({ from, layout }) => (layout ? [{ from, layout }] : [])) ?? [];
  return others.flatMap(({ from, layout }): Finding[] => {
    const difference = first.layout.differenceFrom(layout);
    const message = `the rows from "${first.from}" and "${from}" differ: ${difference}`;
    return difference ? [{ severity: 'warning', code: 'mixed-layouts', where, message }] : [];
  });
}

function isUnmapped(name: string): boolean {
  const path = name.replaceAll('\\', '/').replace(/^\w+:\/*(?=[a-z]:)/i, '');
  return mapPath(path) === path;
}

function isWindowsPath(name: string): boolean {
  return process.platform !== 'win32' && WINDOWS_PATH.test(name) && isUnmapped(name);
}

function pathFindings({ options, place: where }: Part, surveyed: Survey): Finding[] {
  return options.flatMap((saved): Finding[] => {
    const name = saved.option.kind === 'path' ? valueOf(saved, surveyed) : undefined;
    if (typeof name !== 'string' || !isWindowsPath(name)) {
      return [];
    }
    return [
      {
        severity: 'warning',
        code: 'windows-path',
        where,
        message: `${name} is a Windows path; lead it elsewhere with -pathmap:FROM=TO`,
      },
    ];
  });
}

async function connectionProblems({ options, place }: Part, surveyed: Survey): Promise<Problem[]> {
  const { run } = surveyed;
  const problems: Problem[] = [];
  for (const saved of options.filter(({ option }) => option.kind === 'connection')) {
    const name = valueOf(saved, surveyed);
    if (name) {
      await findConnection({ run, variables: run.variables }, String(name)).catch(
        (error: unknown) => problems.push({ place, error }),
      );
    }
  }
  return problems;
}

/** A driver or library that is not installed here says nothing against the file. */
async function missingDependencyFindings(
  { options, place: where, step }: Part,
  surveyed: Survey,
): Promise<Finding[]> {
  const { run } = surveyed;
  const lack = step?.type.missingDependency?.();
  const messages = lack ? [lack] : [];
  for (const saved of options.filter(({ option }) => option.kind === 'connection')) {
    const name = String(valueOf(saved, surveyed));
    const connection = await findConnection({ run, variables: run.variables }, name).catch(
      () => undefined,
    );
    const lacking = connection?.dialect.missingDependency?.();
    if (lacking) {
      messages.push(`connection "${name}": ${lacking}`);
    }
  }
  return messages.map((message) => ({ severity: 'warning', code: 'connection', where, message }));
}

export function missingCallFindings({
  part,
  reference: { file, name, directory },
  error,
}: Call): Finding[] {
  if (error === undefined || /\$\{|%%/.test(file + name + directory) || isWindowsPath(file)) {
    return [];
  }
  const isCertain = file !== '' && !dependsOnSite(part.node);
  const severity = error instanceof RemoteError ? 'info' : isCertain ? 'error' : 'warning';
  return [
    {
      severity,
      code: error instanceof DefinitionError ? 'called-file' : 'missing-file',
      where: part.place,
      message: messageOf(error),
    },
  ];
}

export async function findingsOf(surveyed: Survey): Promise<Finding[]> {
  const problems = [...surveyed.problems];
  // A step looks for its connection when it is built, but an entry only when it runs.
  for (const part of surveyed.parts) {
    if (!part.step) {
      problems.push(...(await connectionProblems(part, surveyed)));
    }
  }
  const unlogged: Finding[] = [];
  await checkedLogTables(surveyed.run, {
    warn(message, where) {
      if (!message.includes('${')) {
        unlogged.push({ severity: 'warning', code: 'connection', where, message });
      }
    },
    fail: (error, place) => problems.push({ place, error }),
  });
  return [
    ...unlogged,
    ...(
      await Promise.all(surveyed.parts.map((part) => missingDependencyFindings(part, surveyed)))
    ).flat(),
    ...problems.flatMap((problem) => problemFindings(problem, surveyed)),
    ...surveyed.parts.flatMap((part) => [
      ...layoutFindings(part),
      ...pathFindings(part, surveyed),
      ...maskFindings(part),
    ]),
  ];
}
