/** The keys of Metadata injection itself, for a template that holds another one. */
import { byLabel, type Injection, type SpecialKey } from '../../../core/model/injection';
import { XmlNode } from '../../../core/model/xml';
import { withItems } from '../../shared/edit-xml';

const MAPPINGS = 'mappings/mapping';

/** Kettle gathers injected mappings apart from the template's, which they then replace. */
const GATHERED = 'mappings/injected';
const MAPPING_TAGS = ['target_step_name', 'target_attribute_key', 'source_step', 'source_field'];

function gathered(tag: string): SpecialKey {
  return {
    about: `\`${MAPPINGS}/${tag}\`, in the place of the template's mappings.`,
    apply(step, values) {
      const old = step.all(GATHERED);
      const items = Array.from({ length: Math.max(old.length, values.length) }, (_, at) => {
        const others = old.at(at)?.children ?? [];
        return new XmlNode('injected', '', [...others, new XmlNode(tag, values[at])]);
      });
      return withItems(step, GATHERED, items);
    },
  };
}

const RESULT_FIELD: SpecialKey = { about: 'Nothing: the rows keep their own fields.' };

export const injection: Injection = {
  keys: {
    TRANS_SEPECIFICATION_METHOD: byLabel('specification_method', {
      FILENAME: 'filename',
      REPOSITORY_BY_NAME: 'rep_name',
      REPOSITORY_BY_REFERENCE: 'rep_ref',
    }),
    FILE_NAME: 'filename',
    TRANS_NAME: 'trans_name',
    DIRECTORY_PATH: 'directory_path',
    TRANS_OBJECT_ID: 'trans_object_id',
    SOURCE_STEP_NAME: 'source_step',
    TARGET_FILE: 'target_file',
    NO_EXECUTION: 'no_execution',
    STREAMING_SOURCE_STEP: 'stream_source_step',
    STREAMING_TARGET_STEP: 'stream_target_step',
    MAPPING_TARGET_STEP: gathered('target_step_name'),
    MAPPING_TARGET_FIELD: gathered('target_attribute_key'),
    MAPPING_SOURCE_STEP: gathered('source_step'),
    MAPPING_SOURCE_FIELD: gathered('source_field'),
    SOURCE_OUTPUT_NAME: RESULT_FIELD,
    SOURCE_OUTPUT_TYPE: RESULT_FIELD,
    SOURCE_OUTPUT_LENGTH: RESULT_FIELD,
    SOURCE_OUTPUT_PRECISION: RESULT_FIELD,
  },
  finish(step) {
    const injected = step.all(GATHERED);
    if (injected.length === 0) {
      return step;
    }
    // Kettle drops a mapping that lacks a part, so none can be a constant.
    const mappings = injected
      .filter((item) => MAPPING_TAGS.every((tag) => item.get(tag)))
      .map((item) => new XmlNode('mapping', '', item.children));
    return withItems(withItems(step, GATHERED, []), MAPPINGS, mappings);
  },
};
