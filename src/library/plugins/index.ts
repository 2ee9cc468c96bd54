import type { StepType } from '../../core/engine/step';
import type { EntryType } from '../../core/job/entry';
import { sameName } from '../../core/names';
import { once } from '../../core/once';
import type { Registry, Session } from '../../core/run/session';
import { deferClass } from '../../languages/java/classes';
import { pluginFiles, pluginFolders } from './folders';
import { loadPluginClass } from './java-class';
import { loadPluginType } from './load';

export type Types = Pick<Session, 'steps' | 'entries'>;

/** A plugin outranks a type of ours, so that it keeps working when a later release adds that type. */
function overlaid<T extends object>(
  ours: Registry<T>,
  files: ReadonlyMap<string, string>,
  load: (file: string) => T,
): Registry<T> {
  const ids = [...files.keys()];
  const kept = Object.entries(ours).filter(([id]) => !ids.some((own) => sameName(own, id)));
  const added = [...files].map(([id, file]) => {
    const type = once(() => load(file));
    return [id, async () => ({ default: type() })] as const;
  });
  return Object.fromEntries([...kept, ...added]);
}

/** Our types with those of the plugins. Their Java classes become known to the whole process. */
export function withPlugins(ours: Types): Types {
  const folders = pluginFolders();
  if (folders.length === 0) {
    return ours;
  }
  for (const [name, file] of pluginFiles(folders, 'classes')) {
    deferClass(name, () => loadPluginClass(name, file));
  }
  return {
    steps: overlaid(ours.steps, pluginFiles(folders, 'steps'), (file) =>
      loadPluginType<StepType>(file, 'prepare'),
    ),
    entries: overlaid(ours.entries, pluginFiles(folders, 'entries'), (file) =>
      loadPluginType<EntryType>(file, 'run'),
    ),
  };
}
