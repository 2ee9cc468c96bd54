import { defineStep, text } from '../../core/engine';
import { inTurn } from './shared/in-turn';

export default defineStep({
  title: 'Append streams',
  summary: 'Passes on all rows of one step, and then those of another with the same fields.',
  traits: { effects: 'none', state: 'run', placement: 'anywhere' },
  options: { head: text('head_name'), tail: text('tail_name') },
  injection: {
    keys: {
      HEAD_STEP: 'head_name',
      TAIL_STEP: 'tail_name',
    },
  },
  infoSteps: ({ head, tail }) => [head, tail],
  prepare: ({ options, step }) => inTurn(step, [options.head, options.tail]),
});
