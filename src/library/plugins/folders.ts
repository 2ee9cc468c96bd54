/** Finds the plugins by the names of their files, so that none is loaded until it is used. */
import fs from 'node:fs';
import path from 'node:path';
import { KettleError, UnsupportedError } from '../../core/errors';
import { kettleFolder } from '../../core/variables/environment';
import { systemProperties } from '../../core/variables/system-properties';

export type PluginKind = 'steps' | 'entries' | 'classes';
const KINDS: readonly PluginKind[] = ['steps', 'entries', 'classes'];
const MODULE = /^([^.].*?)(?<!\.d|\.test)\.m?[jt]s$/;

/** The first that has a name counts. */
export function pluginFolders(): string[] {
  const named = (systemProperties.get('PAN_PLUGINS') ?? '').split(path.delimiter).filter(Boolean);
  for (const folder of named) {
    if (!KINDS.some((kind) => fs.existsSync(path.join(folder, kind)))) {
      throw new UnsupportedError(
        `there is no folder steps, entries or classes with plugins in ${folder}`,
      );
    }
  }
  const usual = path.join(kettleFolder(), 'pan-plugins');
  // Without a home, that would be a folder of the project.
  const hasHome = systemProperties.get('KETTLE_HOME') || path.isAbsolute(usual);
  const all = hasHome && fs.existsSync(usual) ? [...named, usual] : named;
  return all.map((folder) => path.resolve(folder));
}

/** From the id of a type, or the full name of a class, to its file. */
export function pluginFiles(folders: readonly string[], kind: PluginKind): Map<string, string> {
  const files = new Map<string, string>();
  for (const folder of folders.map((root) => path.join(root, kind)).toReversed()) {
    for (const name of fs.existsSync(folder) ? fs.readdirSync(folder) : []) {
      const id = MODULE.exec(name)?.[1];
      const other = id && files.get(id);
      if (other && path.dirname(other) === folder) {
        throw new KettleError(`both ${other} and ${name} are the plugin ${id}; keep one`);
      }
      if (id) {
        files.set(id, path.join(folder, name));
      }
    }
  }
  return files;
}
