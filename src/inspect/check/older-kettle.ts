/** For -from: the places whose results an older Kettle gave otherwise. */
import { sameName } from '../../core/names';
import type { Survey } from '../survey';
import type { Finding } from './finding';
import { KETTLE_CHANGES, type KettleChange, remedyOf } from './kettle-changes';

const REFERENCE = '9.3';

function rankOf(version: string): number {
  const [major, minor = '0'] = version.split('.');
  return Number(major) * 100 + (Number.parseInt(minor) || 0);
}

function findingOf(change: KettleChange, where: string, from: string): Finding {
  const when = change.since ? `in Kettle ${change.since}` : `between Kettle 5.4 and ${REFERENCE}`;
  // A later version may have the new way already.
  const isCertain = change.since !== undefined || rankOf(from) <= rankOf('5.4');
  return {
    severity: isCertain ? 'warning' : 'info',
    code: 'kettle-changed',
    where,
    message: `changed ${when}: ${change.change}; remedy: ${remedyOf(change)}`,
  };
}

export async function changeFindings(surveyed: Survey, from: string): Promise<Finding[]> {
  const changes = KETTLE_CHANGES.filter(({ since = REFERENCE, setting }) => {
    const isSetBack =
      setting && sameName(surveyed.run.variables.peek(setting[0]) ?? '', setting[1]);
    return rankOf(from) < rankOf(since) && !isSetBack;
  });
  const findings: Finding[] = [];
  for (const part of surveyed.parts) {
    for (const change of changes) {
      const isOfType = change.types?.some((type) => sameName(type, part.type)) ?? true;
      if (isOfType && ((await change.touches?.(part, surveyed)) ?? true)) {
        findings.push(findingOf(change, part.place, from));
      }
    }
  }
  return findings;
}
