/** For -from: the places whose results an older Kettle gave otherwise. */
import { sameName } from '../../core/names';
import type { Survey } from '../survey';
import type { Finding } from './finding';
import { KETTLE_CHANGES, remedyOf } from './kettle-changes';

const REFERENCE = '9.3';

function rankOf(version: string): number {
  const [major, minor = '0'] = version.split('.');
  return Number(major) * 100 + (Number.parseInt(minor) || 0);
}

export function changeFindings(surveyed: Survey, from: string): Finding[] {
  const changes = KETTLE_CHANGES.filter(({ since = REFERENCE, setting }) => {
    const isSetBack =
      setting && sameName(surveyed.run.variables.peek(setting[0]) ?? '', setting[1]);
    return rankOf(from) < rankOf(since) && !isSetBack;
  });
  return surveyed.parts.flatMap((part) =>
    changes
      .filter(({ types }) => types?.some((type) => sameName(type, part.type)) ?? true)
      .filter((change) => change.touches?.(part, surveyed) ?? true)
      .map((change): Finding => {
        const when = change.since
          ? `in Kettle ${change.since}`
          : `between Kettle 5.4 and ${REFERENCE}`;
        // A later version may have the new way already.
        const isCertain = change.since !== undefined || rankOf(from) <= rankOf('5.4');
        return {
          severity: isCertain ? 'warning' : 'info',
          code: 'kettle-changed',
          where: part.place,
          message: `changed ${when}: ${change.change}; for the old result, ${remedyOf(change)}`,
        };
      }),
  );
}
