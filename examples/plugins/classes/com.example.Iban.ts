import { defineClass } from 'pan-kitchen/plugin';
import { isIban } from '../iban.ts';

export default defineClass({
  effects: 'none',
  statics: {
    'boolean isValid(String)': (text) => isIban(text.replaceAll(' ', '')),
  },
});
