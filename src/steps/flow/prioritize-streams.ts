import { defineStep, KettleError, list, text } from '../../core/engine';
import { inTurn } from './shared/in-turn';

export default defineStep({
  title: 'Prioritize streams',
  summary: 'Passes on all rows of each listed step in turn. They must have the same fields.',
  traits: { effects: 'none', state: 'run', placement: 'anywhere' },
  options: { steps: list('steps/step', { name: text('name') }) },
  infoSteps: ({ steps }) => steps.map(({ name }) => name),
  prepare({ options, step }) {
    if (options.steps.length === 0) {
      throw new KettleError('no steps are listed to read from');
    }
    return inTurn(
      step,
      options.steps.map(({ name }) => name),
    );
  },
});
