import { defineStep, expanded, flag, mapRows, StartupError, text } from '../../core/engine';
import { onlyDigits } from '../../core/values/edit-text';
import { column, reader } from '../../core/values';
import { passesLuhn } from '../../text/luhn';

type Brand = readonly [start: RegExp, lengths: RegExp, name: string, complaint: string];

const notFor = (name: string): string => `Not a valid number for ${name}`;

/**
 * The first brand whose start fits counts, whatever the length. The texts become data, and so are
 * Kettle's to the letter.
 */
const BRANDS: readonly Brand[] = [
  [/^(490[35]|4911|4936|6333|6759)/, /^1[689]$/, 'Switch', notFor('SWITCH')],
  [/^(6304|670[69]|6771)/, /^1[6-9]$/, 'Laser', 'Not a valid LASER'],
  [/^4/, /^1[36]$/, 'Visa', notFor('Visa.')],
  [/^5[1-5]/, /^16$/, 'Mastercard', notFor('Mastercard.')],
  [/^3[47]/, /^15$/, 'American Express', notFor('American Express.')],
  [/^(2014|2149)/, /^15$/, 'En Route', notFor('En Route.')],
  [/^(3[68]|30[0-5])/, /^14$/, "Diner's CLub/Carte Blanche", notFor('Diners CLub/Carte Blanche.')],
  [/^6011/, /^16$/, 'Discover', notFor('Discover')],
  [/^3/, /^16$/, 'JCB1', notFor('JCB1')],
  [/^(2131|1800)/, /^15$/, 'JCB2', notFor('JCB2')],
  [/^5610/, /^16$/, 'BankCard', notFor('BankCard')],
  [/^(5018|5020|5038|676[13])/, /^1[2-9]$/, 'Maestro', notFor('MAESTRO')],
  [/^(6334|6767)/, /^1[689]$/, 'Solo', notFor('SOLO')],
  [/^1[29]2/, /./, 'Airplus', 'Not a valid AIRPLUS'],
  [/^8699/, /^15$/, 'Voyager', 'Not a valid VOYAGER'],
];

function judge(number: string | null): { readonly brand?: string; readonly fault?: string } {
  if (!number) {
    return { fault: 'Card number cannot be blank!' };
  }
  if (/[^\d\s.-]/.test(number)) {
    return { fault: 'Credit card number can only contain numbers' };
  }
  const found = /\D/.test(number) ? undefined : BRANDS.find(([start]) => start.test(number));
  const [, , brand, fault = 'This card is not valid!'] = found?.[1].test(String(number.length))
    ? found
    : [];
  return passesLuhn(number) ? { brand } : { fault };
}

export default defineStep({
  title: 'Credit card validator',
  summary: 'Tests a card number with the Luhn check, and names its brand.',
  traits: { effects: 'none', state: 'none', placement: 'anywhere' },
  options: {
    field: text('fieldname'),
    target: expanded('resultfieldname'),
    brandField: expanded('cardtype'),
    reasonField: expanded('notvalidmsg'),
    digitsOnly: flag('onlydigits', { about: 'Leaves out all other characters first.' }),
  },
  errorCode: 'CreditCardValidator001',
  prepare({ options: { field, target, brandField, reasonField, digitsOnly }, input }) {
    if (!target) {
      throw new StartupError('the result field has no name');
    }
    const read = reader(input.require(field), 'String');
    const texts = [brandField, reasonField].filter(Boolean).map((name) => column(name, 'String'));
    return mapRows(input.append(column(target, 'Boolean'), ...texts), (row) => {
      const { brand = null, fault = null } = judge(
        digitsOnly ? onlyDigits(read(row) ?? '') : read(row),
      );
      row.push(fault === null);
      if (brandField) {
        row.push(brand);
      }
      if (reasonField) {
        row.push(fault);
      }
    });
  },
});
