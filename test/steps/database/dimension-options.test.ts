import { expect, test } from '@jest/globals';
import { dimensionOptions } from '../../../src/steps/database/dimension-lookup/dimension-options';
import { readOptions } from '../../../src/core/model/options';
import { parseXml } from '../../../src/core/model/xml';
import { Variables } from '../../../src/core/variables/variables';
import { xml } from '../../support/definitions';

test("an attribute's kind may be saved as the dialog's words", () => {
  const field = ['Date of last insert', 'Last version'].map((words) => ({
    update: `${words} (without stream field as source)`,
  }));
  const node = parseXml(Buffer.from(xml({ step: { fields: { field } } })), 'test');
  const { attributes } = readOptions(dimensionOptions, node, new Variables());
  expect(attributes.map(({ kind }) => kind)).toEqual(['DateInserted', 'LastVersion']);
});
