import { flag, ignored, list, type Option, text, type Values } from '../../../core/model/options';
import { calledTransformation } from './call';
import type { Rename } from './renames';

/** One way into or out of a mapping. A step that is not named is the only one there is. */
export interface Path {
  readonly from: string;
  readonly to: string;
  readonly renamesBack: boolean;
  readonly renames: readonly Rename[];
}

function paths(side: 'input' | 'output'): Option<readonly Path[]> {
  const connector = {
    from: text('parent', { repository: `${side}_rename_parent_#` }),
    to: text('child', { repository: `${side}_rename_child_#` }),
  };
  return list(`mappings/${side}/mapping`, {
    from: text('input_step', { repository: `${side}_input_step` }),
    to: text('output_step', { repository: `${side}_output_step` }),
    main: ignored('main_path', 'The main path is the one that names no step.', {
      repository: `${side}_main_path`,
    }),
    renamesBack: flag('rename_on_output', { repository: `${side}_rename_on_output` }),
    description: ignored('description', 'It is a comment.', { repository: `${side}_description` }),
    renames: list('connector', connector, { repository: `${side}_nr_renames` }),
  });
}

export const mappingOptions = {
  transformation: calledTransformation,
  inputs: paths('input'),
  outputs: paths('output'),
  variables: list('mappings/parameters/variablemapping', {
    name: text('variable', { repository: 'mapping_parameter_variable' }),
    value: text('input', { repository: 'mapping_parameter_input' }),
  }),
  inheritsAll: flag('mappings/parameters/inherit_all_vars', {
    repository: 'mapping_parameter_inherit_all_vars',
  }),
};

export type MappingOptions = Values<typeof mappingOptions>;
