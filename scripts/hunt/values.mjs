const words = (text) => text.split('|');

export const NUMBERS = ['Integer', 'Number', 'BigNumber'];

export const TEXTS = words(
  'a|Abc| a|b |  |Müller|straße|7|007|-1.5|1e3|a,b|x;y|o\'neil|a"b|<b>&amp;|Y|two  words|a\\b|$1|' +
    '2021-03-04|a\tb|NULL|x=1,y=2',
);

const DECIMALS = words('0|1|-2.5|0.125|1234.565|1.005|0.5|100|-0.004|12345678.9|1.50|.5|3.');

/** For each type, ways to spell its values: a mask with texts that it reads. */
const SPELLINGS = {
  String: [{ texts: TEXTS }],
  Boolean: [{ texts: words('Y|N|y|true|false|yes|1|0|TRUE') }],
  Integer: [
    { texts: words('0|1|-1|7|42|007|2147483648|-25|9007199254740993') },
    { format: '#', texts: words('0|3|-12|100|65|12345678901') },
    { format: '#,##0', group: ',', decimal: '.', texts: words('1,234|5|-1,000,000|12,34') },
    { format: '0;(0)', texts: words('4|(4)|0|(120)') },
  ],
  Number: [
    { texts: DECIMALS },
    { format: '#.#', texts: DECIMALS },
    { format: '#,##0.00', decimal: ',', group: '.', texts: words('1.234,5|0,25|-7|1,005') },
    { format: '0.0%', texts: words('12.5%|100%|-0.1%') },
    { format: '0.0E0', texts: words('1.5E3|2E-4|-7.25E0|1E15') },
  ],
  BigNumber: [
    { texts: [...DECIMALS, '12345678901234567890.123456789'] },
    { format: '#.#', texts: DECIMALS },
  ],
  Date: [
    { texts: words('2021/10/31 02:30:00.000|1969/12/31 23:59:59.999|2020/02/29 12:00:00.500') },
    { format: 'yyyy-MM-dd', texts: words('2021-01-31|1900-01-01|2024-2-9|1582-10-04|9999-12-31') },
    { format: 'dd.MM.yy HH:mm', texts: words('31.10.21 02:30|01.01.99 00:00|5.6.2007 8:09') },
    { format: 'd MMM yyyy h a', texts: words('3 Jan 2021 12 AM|15 august 1999 1 pm') },
    { format: "yyyyMMdd'T'HHmmZ", texts: words('20210328T0100+0000|19991231T2330-0530') },
  ],
  Timestamp: [
    { texts: words('2021/03/04 05:06:07.123456789|1969/12/31 23:59:59.000000001') },
    { format: 'yyyy-MM-dd HH:mm:ss', texts: words('2021-10-31 02:30:00|2000-01-01 00:00:00') },
    {
      format: 'yyyy-MM-dd HH:mm:ss.SSSSSS',
      texts: words('2020-02-29 23:59:59.999999|2021-06-01 08:00:00.000500'),
    },
  ],
  Binary: [{ texts: words('abc|7|Y|two words') }],
};

export const TYPES = Object.keys(SPELLINGS);
export const NO_NUMBERS = TYPES.filter((type) => !NUMBERS.includes(type));

// Never none: 5.4 has other default masks for numbers than 9.3.
const NUMBER_MASKS = words('#|0.00|#,##0.###|000|#.#;(#.#)|0.0E0|#%');
const DATE_MASKS = words('|yyyy-MM-dd|dd/MM/yy HH:mm:ss.SSS|EEE d MMM yyyy|yyyy-ww|D h a');

/** A mask for writing, or none. */
export function maskFor(dice, type) {
  if (NUMBERS.includes(type)) {
    return dice.pick(NUMBER_MASKS);
  }
  return type === 'Date' || type === 'Timestamp' ? dice.pick(DATE_MASKS) : '';
}

export function size(dice) {
  return { length: dice.pick([-1, -1, -1, 3, 9, 20]), precision: dice.pick([-1, -1, 0, 2]) };
}

export function trimType(dice) {
  return dice.pick(['none', 'none', 'left', 'right', 'both']);
}

export function spelling(dice, type) {
  return dice.pick(SPELLINGS[type]);
}

/** Adds fields to the draft, and gives their settings with rows of texts that they can read. */
export function table(draft, types = TYPES) {
  const chosen = ['String', ...draft.some(types, 6), draft.pick(NUMBERS)];
  const spelt = chosen.map((type) => ({ type, ...spelling(draft, type) }));
  const columns = spelt.map(({ type, format, decimal, group }) => ({
    name: draft.newField(type),
    type,
    format,
    decimal,
    group,
    ...size(draft),
  }));
  const rows = Array.from({ length: 3 + draft.below(8) }, () =>
    spelt.map(({ texts }) => (draft.chance(12) ? '' : draft.pick(texts))),
  );
  return { columns, rows };
}
