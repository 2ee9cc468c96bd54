/** What can be told from one definition. */
import { findConnection } from '../../database/connections/find-connection';
import {
  DefinitionError,
  findError,
  hasCode,
  isHarm,
  messageOf,
  reasonOf,
  UnsupportedError,
} from '../../core/errors';
import { mapPath } from '../../core/files/path-map';
import { resolveFile } from '../../core/files/resolve';
import { hintFor } from '../../core/guards/allowances';
import { whyNoJava } from '../../jvm/installation';
import { checkedLogTables } from '../../log-tables/recorder';
import type { Definition } from '../../core/model/definition';
import type { XmlNode } from '../../core/model/xml';
import { lacksField } from '../../core/values/layout';
import { undefinedNamesIn } from '../../core/variables/references';
import type { Problem } from '../dry-run';
import { type Call, callsOthers, type Part, RemoteError, type Survey, valueOf } from '../survey';
import { namesUsedBy } from '../../core/model/used-variables';
import { awaitsVariable } from './awaited-variables';
import type { Finding } from './finding';
import { guardFindings } from './guards';
import { maskFindings } from './masks';
import { aesFindings, unreadFindings } from './stored-settings';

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

/** A step's error also lists the other Java classes that its code lacks here. */
function withMissingClasses(problem: Problem): Problem[] {
  const listing = findError(problem.error, ({ details }) => details.missingClasses !== undefined);
  const others = [...(listing?.details.missingClasses?.values() ?? [])].filter(
    (error) => error !== listing,
  );
  return [problem, ...others.map((error) => ({ ...problem, error }))];
}

function problemFindings({ place: where = '', error }: Problem, surveyed: Survey): Finding[] {
  const { parts, definition } = surveyed;
  const message = messageOf(error);
  const part = parts.find(({ place }) => place === where);
  if (awaitsVariable(error, part, surveyed)) {
    return [];
  }
  // Java or a jar that is not installed here says nothing against the file.
  if (findError(error, ({ details }) => details.jvmClass !== undefined)) {
    return [{ severity: 'warning', code: 'jvm', where, message }];
  }
  if (error instanceof UnsupportedError) {
    return [{ severity: 'error', code: 'unsupported', where, message, reason: reasonOf(error) }];
  }
  if (isHarm(error)) {
    const place = { file: definition.origin.label, step: part?.name ?? '' };
    return [{ severity: 'error', code: 'guard', where, message: message + hintFor(error, place) }];
  }
  if (lacksField(error)) {
    const isIdle = part !== undefined && getsNoRows(part.name, definition);
    return isIdle ? [] : [{ severity: 'error', code: 'unknown-field', where, message }];
  }
  if (error instanceof DefinitionError && !where) {
    return [{ severity: 'error', code: 'loop', where, message }];
  }
  // A call that cannot be followed is a finding of its own too.
  if (callsOthers(part) && hasCode(error, 'missing-call')) {
    return [];
  }
  const connection = findError(error, ({ details }) => details.connection !== undefined)?.details
    .connection;
  // The connections of a called file are not this one's.
  if (connection !== undefined && !callsOthers(part)) {
    const saved = definition.node.all('connection').find((node) => node.get('name') === connection);
    const mayWork = hasCode(error, 'missing-jndi-source') || dependsOnSite(saved);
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

function refusalOfScheme(name: string): UnsupportedError | undefined {
  try {
    resolveFile(name);
    return undefined;
  } catch (error) {
    return error instanceof UnsupportedError ? error : undefined;
  }
}

function pathFindings({ options, place: where }: Part, surveyed: Survey): Finding[] {
  return options.flatMap((saved): Finding[] => {
    const name = saved.option.kind === 'path' ? valueOf(saved, surveyed) : undefined;
    if (typeof name !== 'string') {
      return [];
    }
    const refusal = refusalOfScheme(name);
    if (refusal) {
      const { message } = refusal;
      return [{ severity: 'error', code: 'unsupported', where, message, reason: message }];
    }
    if (!isWindowsPath(name)) {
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
  const missingForStep = step?.type.missingDependency?.();
  const messages = missingForStep ? [missingForStep] : [];
  for (const saved of options.filter(({ option }) => option.kind === 'connection')) {
    const name = String(valueOf(saved, surveyed));
    const connection = await findConnection({ run, variables: run.variables }, name).catch(
      () => undefined,
    );
    const missing = connection?.dialect.missingDependency?.();
    if (missing) {
      messages.push(`connection "${name}": ${missing}`);
    }
  }
  return messages.map((message) => ({ severity: 'warning', code: 'connection', where, message }));
}

function jvmFindings({ traits, place: where }: Part): Finding[] {
  const names = traits?.jvmClasses?.join(', ');
  if (!names) {
    return [];
  }
  const lack = whyNoJava();
  const message = lack ? `for ${names}, ${lack}` : `it uses ${names} in the JVM`;
  return [{ severity: lack ? 'warning' : 'info', code: 'jvm', where, message }];
}

function severityOfMissingCall({ part, reference, error }: Call): Finding['severity'] {
  if (error instanceof RemoteError) {
    return 'info';
  }
  return reference.file !== '' && !dependsOnSite(part.node) ? 'error' : 'warning';
}

export function missingCallFindings(call: Call, { run }: Survey): Finding[] {
  const { part, reference, error } = call;
  const { file, name, directory } = reference;
  const isUnresolved = [file, name, directory].some(
    (text) => undefinedNamesIn(text, run.variables).length > 0,
  );
  if (error === undefined || isUnresolved || isWindowsPath(file)) {
    return [];
  }
  return [
    {
      severity: severityOfMissingCall(call),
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
    warn(error, where) {
      if (!awaitsVariable(error, undefined, surveyed)) {
        unlogged.push({ severity: 'warning', code: 'connection', where, message: error.message });
      }
    },
    fail: (error, place) => problems.push({ place, error }),
  });
  return [
    ...unlogged,
    ...unreadFindings(surveyed),
    ...(await aesFindings(surveyed)),
    ...(
      await Promise.all(surveyed.parts.map((part) => missingDependencyFindings(part, surveyed)))
    ).flat(),
    ...(await Promise.all(surveyed.parts.map((part) => guardFindings(part, surveyed)))).flat(),
    ...problems.flatMap(withMissingClasses).flatMap((one) => problemFindings(one, surveyed)),
    ...surveyed.parts.flatMap((part) => [
      ...layoutFindings(part),
      ...pathFindings(part, surveyed),
      ...maskFindings(part),
      ...jvmFindings(part),
    ]),
  ];
}
