import { columnOptions } from '../../../core/model/field-options';
import { group, ignored, list, type Option, refined, text } from '../../../core/model/options';

/** The tags of a field in Add XML and XML output. */
export const xmlFieldOptions = {
  ...columnOptions,
  type: ignored('type', 'the field keeps its own'),
  element: text('element', { about: 'by default the name of the field' }),
};

/** The way to a field in the two older input steps. A repository holds it as one text. */
export const positionsOption: Option<string[]> = refined(
  group('.', {
    listed: list(
      'positions/position',
      { code: text('.', { repository: false }) },
      { repository: false },
    ),
    joined: text('position_code', { repository: 'field_position_code' }),
  }),
  ({ listed, joined }) => (joined ? joined.split(',') : listed.map(({ code }) => code)),
);
