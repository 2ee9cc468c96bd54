import type { StepType } from '../../core/engine/step';
import type { EntryType } from '../../core/job/entry';
import type { TypeFacts } from '../../core/model/traits';
import { sameName } from '../../core/names';
import { once } from '../../core/once';
import type { Registry, Session } from '../../core/run/session';
import { pluginFiles, pluginFolders } from './folders';

export type Types = Pick<Session, 'steps' | 'entries'>;

/** A plugin outranks a type of ours, so that it keeps working when a later release adds that type. */
function overlaid<T extends TypeFacts<never>>(
  ours: Registry<T>,
  files: ReadonlyMap<string, string>,
  body: 'prepare' | 'run',
): Registry<T> {
  const ids = [...files.keys()];
  const kept = Object.entries(ours).filter(([id]) => !ids.some((own) => sameName(own, id)));
  const added = [...files].map(([id, file]) => {
    const load = once(async () => {
      const { loadPluginType } = await import('./load');
      return { default: loadPluginType<T>(file, body) };
    });
    return [id, load] as const;
  });
  return Object.fromEntries([...kept, ...added]);
}

/** The same types, none of which loads until `prepare` is done. */
function after<T>(prepare: () => Promise<void>, types: Registry<T>): Registry<T> {
  return Object.fromEntries(
    Object.entries(types).map(([id, load]) => [id, () => prepare().then(load)]),
  );
}

/** Our types with those of the plugins. Their Java classes become known to the whole process. */
export function withPlugins(ours: Types): Types {
  const folders = pluginFolders();
  if (folders.length === 0) {
    return ours;
  }
  const steps = overlaid<StepType>(ours.steps, pluginFiles(folders, 'steps'), 'prepare');
  const entries = overlaid<EntryType>(ours.entries, pluginFiles(folders, 'entries'), 'run');
  const classes = pluginFiles(folders, 'classes');
  if (classes.size === 0) {
    return { steps, entries };
  }
  const addClasses = once(async () => (await import('./java-class')).addPluginClasses(classes));
  return { steps: after(addClasses, steps), entries: after(addClasses, entries) };
}
