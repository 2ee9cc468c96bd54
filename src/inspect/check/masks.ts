import { savedTexts } from '../../core/model/option-walk';
import type { Part } from '../survey';
import type { Finding } from './finding';

const MASK_TAG = /(^|\/)(format|\w+_format|\w*mask)$/i;
const DATE_MASK = /^(?=.*(yy|dd|mm|hh))[GyYMdDEHhkKmsSazZXT\d\s/:.,_-]+$/i;

/** Letters that are easily taken for others. */
const SLIPS: readonly (readonly [RegExp, string])[] = [
  [
    /[dD][-/. ]?mm[-/. ]?[yY]|[yY][-/. ]?mm(?!:)|^mm[-/.][dDyY]/,
    'mm means minutes; the month is MM',
  ],
  [/[Hh]:?MM|MM:ss/, 'MM means the month; minutes are mm'],
  [/YY/, 'Y means the year of the week, which differs around New Year; the year is y'],
  [/M.*DD|DD.*M/, 'DD means the day of the year; the day of the month is dd'],
  [
    /^[^a]*hh[^a]*$/,
    'hh runs from 1 to 12, and the mask has no a for AM and PM; the hour of the day is HH',
  ],
  [/m:SS/, 'SS means milliseconds; seconds are ss'],
];

export function maskFindings({ node, place }: Part): Finding[] {
  return [...savedTexts(node)].flatMap(({ path, text }): Finding[] => {
    const letters = text.replace(/'[^']*'/g, ' ');
    if (!MASK_TAG.test(path) || !DATE_MASK.test(letters)) {
      return [];
    }
    const slips = SLIPS.filter(([pattern]) => pattern.test(letters)).map(([, why]) => why);
    if (slips.length === 0) {
      return [];
    }
    return [
      {
        severity: 'warning',
        code: 'suspicious-mask',
        where: place,
        message: `in the mask ${text}, ${slips.join(', and ')}`,
      },
    ];
  });
}
