import { columnOptions } from '../../model/field-options';
import { ignored, text } from '../../model/options';

/** The tags of a field in Add XML and XML output. */
export const xmlFieldOptions = {
  ...columnOptions,
  type: ignored('type', 'the field keeps its own'),
  element: text('element', { about: 'by default the name of the field' }),
};
