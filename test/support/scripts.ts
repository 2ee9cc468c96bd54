/** Builds the steps that hold users' code. */
import { step, type Tags } from './definitions';

export function script(
  texts: string | string[],
  outputs: Record<string, string> = {},
  tags: Tags = {},
): Tags {
  const jsScript = [texts].flat().map((text, role) => ({
    jsScript_type: role < 3 ? role : -1,
    jsScript_name: `tab${role}`,
    jsScript_script: text,
  }));
  const field = Object.entries(outputs).map(([name, type]) => ({ name, type }));
  return step('js', 'ScriptValueMod', {
    compatible: false,
    jsScripts: { jsScript },
    fields: { field },
    ...tags,
  });
}

export const HEAD =
  'public boolean processRow(StepMetaInterface smi, StepDataInterface sdi) throws KettleException';

export function java(source: string, tags: Tags = {}, helpers: Record<string, string> = {}): Tags {
  const normal = Object.entries(helpers).map(([class_name, class_source]) => ({
    class_type: 'NORMAL_CLASS',
    class_name,
    class_source,
  }));
  const definition = [
    { class_type: 'TRANSFORM_CLASS', class_name: 'Processor', class_source: source },
    ...normal,
  ];
  return step('java', 'UserDefinedJavaClass', {
    definitions: { definition },
    clear_result_fields: true,
    fields: { field: { field_name: 'out', field_type: 'String' } },
    ...tags,
  });
}
