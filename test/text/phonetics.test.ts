import { expect, test } from '@jest/globals';
import { doubleMetaphone, metaphone, refinedSoundex, soundex } from '../../src/text/phonetics';

test.each([
  ['Champ', 'C510', 'C3081', 'KMP', 'XMP'],
  ['High', 'H200', 'H040', 'H', 'H'],
  ['Oracle', 'O624', 'O090370', 'ORKL', 'ARKL'],
  ['Schema', 'S500', 'S3080', 'SKM', 'SKM'],
  ['Which', 'W200', 'W030', 'WX', 'AX'],
  ['van der Berg', 'V536', 'V2086091094', 'FNTR', 'FNTR'],
])('%s has the codes that Apache Commons Codec gives', (word, ...codes) => {
  expect([soundex, refinedSoundex, metaphone, doubleMetaphone].map((code) => code(word))).toEqual(
    codes,
  );
});

test('Soundex reads a letter without its accent', () => {
  expect(soundex('Müller')).toBe(soundex('Muller'));
});
