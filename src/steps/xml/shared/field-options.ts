import { columnOptions } from '../../../core/model/field-options';
import { ignored, list, type Option, refined, text } from '../../../core/model/options';
import { XmlNode } from '../../../core/model/xml';

/** The tags of a field in Add XML and XML output. */
export const xmlFieldOptions = {
  ...columnOptions,
  type: ignored('type', 'the field keeps its own'),
  element: text('element', { about: 'by default the name of the field' }),
};

/** The way to a field in the two older input steps. A repository holds it as one text. */
export const positionsOption: Option<string[]> = refined(
  list(
    'positions/position',
    { code: text('.', { repository: false }) },
    {
      restore(stored) {
        const codes = stored.get('field_position_code').split(',').filter(Boolean);
        return [
          new XmlNode(
            'positions',
            '',
            codes.map((code) => new XmlNode('position', code)),
          ),
        ];
      },
    },
  ),
  (listed) => listed.map(({ code }) => code),
);
