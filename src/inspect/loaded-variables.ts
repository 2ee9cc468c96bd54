/** The variables of the properties files that a job loads itself. */
import { resolveFile } from '../core/files/resolve';
import type { Run } from '../core/run/run';
import { UTF8 } from '../core/values/charset';
import { readSettings } from '../core/variables/settings-file';

export interface LoadedFile {
  /** Such as `entry "Load settings"`. */
  readonly place: string;
  readonly values: ReadonlyMap<string, string>;
}

/** Sets them in the run. Undefined if the file is on a server, or is not there before a run. */
export async function loadVariables(
  name: string,
  { variables }: Run,
): Promise<Map<string, string> | undefined> {
  const values = new Map<string, string>();
  try {
    const file = resolveFile(variables.expand(name), variables);
    const bytes = file.localPath ? await file.readIfThere() : undefined;
    if (!bytes) {
      return undefined;
    }
    for (const [key, value] of readSettings(bytes, String(file), UTF8).values) {
      values.set(key, variables.expand(value));
      variables.set(key, values.get(key));
    }
  } catch {
    // The entry tells of that when it runs.
    return undefined;
  }
  return values;
}
