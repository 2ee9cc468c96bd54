import {
  choice,
  defineStep,
  eachRow,
  expanded,
  flag,
  integer,
  KettleError,
} from '../../core/engine';
import { rowFormatter } from '../../core/values';

const LABELS = {
  ABORT: 'Abort the running transformation',
  ABORT_WITH_ERROR: 'Abort and log as an error',
  SAFE_STOP: 'Stop input processing',
};

export default defineStep({
  title: 'Abort',
  summary: 'Ends the transformation when more rows arrive than it allows.',
  traits: { effects: 'none', state: 'run', placement: 'with-run' },
  options: {
    threshold: integer('row_threshold', 0),
    message: expanded('message'),
    logRows: flag('always_log_rows'),
    how: choice('abort_option', ['', 'ABORT', 'ABORT_WITH_ERROR', 'SAFE_STOP'], {
      about:
        'Only `ABORT_WITH_ERROR` fails the run. `SAFE_STOP` finishes the rows that are under way.',
    }),
    fails: flag('abort_with_error', {
      default: true,
      about: 'Counts where `abort_option` is not set.',
    }),
  },
  keepsLazy: true,
  prepare({ options, input, step }) {
    const how = options.how || (options.fails ? 'ABORT_WITH_ERROR' : 'ABORT');
    const show = rowFormatter(input);
    let rows = 0;
    return eachRow(input, (row, emit) => {
      emit(row);
      if (++rows <= options.threshold) {
        if (options.logRows) {
          step.log.minimal(`Seen row nr ${rows} : ${show(row)}`);
        }
        return;
      }
      step.log.error(`Row nr ${rows} causing abort "${LABELS[how]}": ${show(row)}`);
      const message = options.message || `Aborting after having seen ${rows} rows.`;
      step.run.isAbortedByStep = how !== 'SAFE_STOP' && !step.run.isStopped;
      if (how === 'ABORT_WITH_ERROR') {
        throw new KettleError(message);
      }
      step.log.error(message);
      if (how === 'SAFE_STOP') {
        step.run.draining = true;
      } else {
        step.run.stop();
      }
    });
  },
});
