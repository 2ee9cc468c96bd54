/** What a definition brings along from a repository or a Pentaho Server, and we cannot use. */
import { findConnection } from '../../database/connections/find-connection';
import { savedTexts } from '../../core/model/option-walk';
import { unreadSettingsOf } from '../../core/model/unread-settings';
import { type Part, type Survey, valueOf } from '../survey';
import type { Finding } from './finding';

const AES = /^AES2? \S+$/;

/** Those that fail a run are also among the survey's problems, and are not told twice. */
export function unreadFindings({ definition, parts, problems }: Survey): Finding[] {
  return unreadSettingsOf(definition).flatMap(({ part, codes, active }): Finding[] => {
    const where = part && `${definition.kind === 'job' ? 'entry' : 'step'} "${part}"`;
    const hasFailed =
      definition.damage.some((damage) => damage.unread && damage.part === part) &&
      (!part || parts.some(({ name }) => name === part)) &&
      problems.some(({ place = '' }) => place === where);
    const rest = hasFailed ? codes.filter((code) => !active.includes(code)) : codes;
    const message = `the stored setting ${rest.join(', ')} is not read`;
    return rest.length > 0 ? [{ severity: 'warning', code: 'unread-setting', where, message }] : [];
  });
}

function aesFinding(severity: Finding['severity'], where: string, what: string): Finding {
  const message =
    `${what} is encrypted by Pentaho's AES encoder, which is not supported; replace it with ` +
    'a variable that -secret fills, or with the text that -encrypt prints';
  return { severity, code: 'aes-password', where, message };
}

function connectionsOf({ options }: Part, surveyed: Survey): string[] {
  return options
    .filter(({ option }) => option.kind === 'connection')
    .map((saved) => String(valueOf(saved, surveyed) ?? ''));
}

/** An error where a run would log in with it, and a warning where it is only stored. */
export async function aesFindings(surveyed: Survey): Promise<Finding[]> {
  const { run, parts, definition } = surveyed;
  const findings: Finding[] = [];
  const used = new Set(parts.flatMap((part) => connectionsOf(part, surveyed)));
  for (const name of used) {
    const connection = await findConnection({ run, variables: run.variables }, name).catch(
      () => undefined,
    );
    if (AES.test(connection?.settings.password ?? '')) {
      findings.push(aesFinding('error', '', `the password of the connection "${name}"`));
    }
  }
  for (const { options, place } of parts) {
    for (const saved of options.filter(({ option }) => option.kind === 'secret')) {
      if (AES.test(String(valueOf(saved, surveyed)))) {
        findings.push(aesFinding('error', place, `the password in <${saved.option.tag}>`));
      }
    }
  }
  const { node } = definition;
  const stored = [
    ...node.all('connection').filter((one) => !used.has(one.get('name'))),
    ...node.all('slaveservers/slaveserver'),
    ...node.all('info/slaveservers/slaveserver'),
  ];
  for (const one of stored) {
    if ([...savedTexts(one)].some(({ text }) => AES.test(text))) {
      findings.push(
        aesFinding('warning', '', `the password of the ${one.name} "${one.get('name')}"`),
      );
    }
  }
  return findings;
}
