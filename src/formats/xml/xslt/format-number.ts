/** format-number(), with the symbols of an xsl:decimal-format. */
import { numberFormatter } from '../../../core/values/number-format';
import { numberMask } from '../../../core/values/number-mask';
import type { TreeNode } from '../tree';

/** The attributes that rename the signs of a mask. */
const SIGNS = {
  'decimal-separator': '.',
  'grouping-separator': ',',
  digit: '#',
  'zero-digit': '0',
  'pattern-separator': ';',
};

export function numberWriter(text: string, symbols?: TreeNode): (value: number) => string {
  const signs = new Map(
    Object.entries(SIGNS).map(([name, sign]) => [symbols?.attribute(name) ?? sign, sign]),
  );
  const plain = Array.from(text, (letter) => {
    const isLiteral = Object.values(SIGNS).includes(letter);
    return signs.get(letter) ?? (isLiteral ? `'${letter}'` : letter);
  });
  const mask = numberMask(plain.join(''), {
    locale: 'en_US',
    decimal: symbols?.attribute('decimal-separator'),
    grouping: symbols?.attribute('grouping-separator'),
  });
  const prefix = mask.negative.prefix.replace('-', symbols?.attribute('minus-sign') ?? '-');
  const write = numberFormatter({ ...mask, negative: { ...mask.negative, prefix } });
  const infinity = symbols?.attribute('infinity') ?? 'Infinity';
  const notANumber = symbols?.attribute('NaN') ?? 'NaN';
  return (value) => (Number.isNaN(value) ? notANumber : write(value).replace('∞', infinity));
}
