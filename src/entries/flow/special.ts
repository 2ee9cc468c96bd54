import { choice, defineEntry, flag, integer, type Values } from '../../core/job';
import { pause } from '../../core/run/pause';
import { fieldsOf, instantOf } from '../../core/values/calendar';
import { zoneNamed } from '../../core/values/zone';

const options = {
  start: flag('start'),
  dummy: flag('dummy'),
  repeat: flag('repeat', { about: 'the job starts again each time it has ended' }),
  schedule: choice('schedulerType', ['none', 'interval', 'daily', 'weekly', 'monthly'], {
    aliases: { 0: 'none', 1: 'interval', 2: 'daily', 3: 'weekly', 4: 'monthly' },
  }),
  intervalSeconds: integer('intervalSeconds', 0),
  intervalMinutes: integer('intervalMinutes', 0),
  hour: integer('hour', 0),
  minute: integer('minutes', 0),
  weekday: integer('weekDay', 0, { about: '0 for Sunday' }),
  dayOfMonth: integer('DayOfMonth', 0),
};

/** The first scheduled instant after `now`. */
function nextStart(plan: Values<typeof options>, now: number): number {
  const { schedule, hour, minute } = plan;
  if (schedule === 'none') {
    return now;
  }
  if (schedule === 'interval') {
    return now + (plan.intervalMinutes * 60 + plan.intervalSeconds) * 1000;
  }
  const zone = zoneNamed();
  const { year, month, day, weekday } = fieldsOf(now, zone);
  for (let turn = 0; ; turn++) {
    const date = {
      daily: { month, day: day + turn },
      weekly: { month, day: day + plan.weekday + 1 - weekday + 7 * turn },
      monthly: { month: month + turn, day: plan.dayOfMonth },
    }[schedule];
    const instant = instantOf({ year, ...date, hour, minute }, zone);
    if (instant > now) {
      return instant;
    }
  }
}

export default defineEntry({
  title: 'Start and Dummy',
  summary: 'START, which may wait for a schedule and repeat the job, or DUMMY, which does nothing.',
  traits: { effects: 'none', state: 'none', placement: 'with-run' },
  options,
  unconditional: true,
  async run({ options, entry }) {
    if (!options.start) {
      return undefined;
    }
    const now = Date.now();
    const wait = nextStart(options, now) - now;
    if (wait > 0) {
      entry.run.log.basic(`Sleeping: ${Math.floor(wait / 60_000)} minutes (sleep time=${wait})`);
      await pause(wait, entry.signal);
    }
    return true;
  },
});
