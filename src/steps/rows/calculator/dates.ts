import { DataError, quote } from '../../../core/errors';
import {
  addDays,
  addMonths,
  type DateFields,
  DAY,
  dayOfYear,
  fieldsOf,
  ISO_WEEKS,
  startOfDay,
  weekOf,
} from '../../../core/values/calendar';
import { dateParser } from '../../../core/values/date-parse';
import { localeNamed } from '../../../core/values/locale';
import { type Zone, zoneNamed } from '../../../core/values/zone';
import {
  calculation,
  type CalculatorFunction,
  type CalculatorFunctions,
  type Operands,
} from './calculation';

function part(
  pick: (date: DateFields) => number,
  zoneId?: (operands: Operands) => string | undefined,
): CalculatorFunction {
  return {
    defaultType: 'Integer',
    plan(operands) {
      const zone = zoneNamed(zoneId?.(operands));
      return calculation(['Date'], 'Integer', (date) => pick(fieldsOf(date, zone)));
    },
  };
}

function shift(move: (date: number, by: number, zone: Zone) => number): CalculatorFunction {
  return {
    defaultType: 'Date',
    plan() {
      const zone = zoneNamed();
      return calculation(['Date', 'Integer'], 'Date', (date, by) =>
        move(date, Number(by) | 0, zone),
      );
    },
  };
}

function difference(measure: (a: number, b: number, zone: Zone) => number): CalculatorFunction {
  return {
    defaultType: 'Integer',
    plan() {
      const zone = zoneNamed();
      return calculation(['Date', 'Date'], 'Integer', (a, b) => measure(a, b, zone) + 0);
    },
  };
}

const onTheClock = (a: number, b: number, zone: Zone): number =>
  a + zone.offsetAt(a) - b - zone.offsetAt(b);
const whole = (unit: number): CalculatorFunction =>
  difference((a, b, zone) => Math.trunc(onTheClock(a, b, zone) / unit));

/** Both ends count. */
function workingDays(a: number, b: number, zone: Zone): number {
  if (a < b) {
    return -workingDays(b, a, zone);
  }
  const days = Math.floor(Math.max(0, onTheClock(a, b, zone)) / DAY) + 1;
  const { weekday } = fieldsOf(b, zone);
  let working = Math.floor(days / 7) * 5;
  for (let day = 0; day < days % 7; day++) {
    if ((weekday + day) % 7 > 1) {
      working++;
    }
  }
  return working;
}

const ADD_TIME: CalculatorFunction = {
  defaultType: 'Date',
  plan({ c }) {
    let last: { mask: string; parse: ReturnType<typeof dateParser> } | undefined;
    const apply = (
      date: number | null,
      time: string | null,
      given?: string | null,
    ): number | null => {
      if (date === null || !time) {
        return date;
      }
      const mask = given || 'HH:mm:ss';
      if (last?.mask !== mask) {
        last = { mask, parse: dateParser(mask, { timeZone: 'UTC' }) };
      }
      const millis = last.parse(time) as number | undefined;
      if (millis === undefined) {
        throw new DataError(`the time ${quote(time)} does not match the mask ${mask}`);
      }
      return date + (millis | 0);
    };
    return {
      readings: c ? ['Date', 'String', 'String'] : ['Date', 'String'],
      type: 'Date',
      apply,
      takesNulls: true,
    };
  },
};

export const DATES: CalculatorFunctions = {
  YEAR_OF_DATE: part(({ year }) => (year > 0 ? year : 1 - year)),
  QUARTER_OF_DATE: part(({ month }) => Math.ceil(month / 3)),
  MONTH_OF_DATE: part(({ month }) => month),
  DAY_OF_YEAR: part(dayOfYear),
  DAY_OF_MONTH: part(({ day }) => day),
  DAY_OF_WEEK: part(({ weekday }) => weekday),
  WEEK_OF_YEAR: {
    defaultType: 'Integer',
    plan(operands) {
      const rules = localeNamed();
      return part((date) => weekOf(date, rules).week).plan(operands);
    },
  },
  WEEK_OF_YEAR_ISO8601: part((date) => weekOf(date, ISO_WEEKS).week),
  YEAR_OF_DATE_ISO8601: part((date) => weekOf(date, ISO_WEEKS).year),
  // The only part that Kettle takes in the zone of the field.
  HOUR_OF_DAY: part(
    ({ hour }) => hour,
    ({ a, step }) =>
      /^true$/i.test(
        step.variables.get('KETTLE_COMPATIBILITY_CALCULATION_TIMEZONE_DECOMPOSITION') ?? '',
      )
        ? ''
        : a.timeZone,
  ),
  MINUTE_OF_HOUR: part(({ minute }) => minute),
  SECOND_OF_MINUTE: part(({ second }) => second),
  ADD_MONTHS: shift(addMonths),
  ADD_DAYS: shift(addDays),
  ADD_HOURS: shift((date, hours) => date + hours * 3_600_000),
  ADD_MINUTES: shift((date, minutes) => date + minutes * 60_000),
  ADD_SECONDS: shift((date, seconds) => date + seconds * 1000),
  ADD_TIME_TO_DATE: ADD_TIME,
  REMOVE_TIME_FROM_DATE: {
    defaultType: 'Date',
    plan() {
      const zone = zoneNamed();
      return calculation(['Date'], 'Date', (date) => startOfDay(date, zone));
    },
  },
  DATE_DIFF: whole(DAY),
  DATE_DIFF_HR: whole(3_600_000),
  DATE_DIFF_MN: whole(60_000),
  DATE_DIFF_SEC: whole(1000),
  DATE_DIFF_MSEC: whole(1),
  DATE_WORKING_DIFF: difference(workingDays),
};
