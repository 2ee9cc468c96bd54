/** java.io.File, on local files. */
import fs from 'node:fs';
import path from 'node:path';
import { isRefusal, UnsupportedError } from '../../../core/errors';
import { resolveFile } from '../../../core/files/resolve';
import { defineClass } from '../classes';
import { isNamed, Named, toBytes } from '../objects';

declare module '../signature' {
  interface JavaTypes {
    File: Named;
  }
}

export function localPath(name: string): string {
  const file = resolveFile(name);
  if (file.localPath === undefined) {
    throw new UnsupportedError(`${file.uri} is not a local file, and scripts can reach no others`);
  }
  return file.localPath;
}

export const file = (...parts: string[]): Named =>
  new Named(
    'File',
    parts
      .filter(Boolean)
      .join(path.sep)
      .replace(/(?<=.)\/+(?=\/|$)/g, ''),
  );
export const place = ({ id }: Named): string => localPath(id);
export const statOf = (self: Named): fs.Stats | undefined =>
  self.id ? fs.statSync(place(self), { throwIfNoEntry: false }) : undefined;
const namesIn = (self: Named): string[] | null =>
  statOf(self)?.isDirectory() ? fs.readdirSync(place(self)) : null;
const parentOf = ({ id }: Named): string | null =>
  path.basename(id) === id ? null : path.dirname(id);
export const readAll = (source: Named): Int8Array => toBytes(fs.readFileSync(place(source)));
export const remove = (self: Named): void =>
  (statOf(self)?.isDirectory() ? fs.rmdirSync : fs.unlinkSync)(place(self));

function succeeds(work: () => unknown): boolean {
  try {
    return work() !== false;
  } catch (error) {
    if (isRefusal(error)) {
      throw error;
    }
    return false;
  }
}

defineClass('java.io.File', {
  aliases: ['java.nio.file.Path'],
  is: isNamed('File'),
  constants: {
    'String separator': path.sep,
    'String pathSeparator': path.delimiter,
    'char separatorChar': path.sep.charCodeAt(0),
  },
  constructors: {
    '(String)': file,
    '(String,String)': file,
    '(File,String)': ({ id }, name) => file(id, name),
  },
  methods: {
    'String getName()': ({ id }) => path.basename(id),
    'String getPath()': ({ id }) => id,
    'String getAbsolutePath()': ({ id }) => (path.isAbsolute(id) ? id : file(process.cwd(), id).id),
    'reads String getCanonicalPath()': (self) =>
      statOf(self) ? fs.realpathSync(place(self)) : path.resolve(self.id),
    'String getParent()': parentOf,
    'File getParentFile()': (self) =>
      parentOf(self) === null ? null : file(path.dirname(self.id)),
    'File getFileName()': ({ id }) => file(path.basename(id)),
    'File getAbsoluteFile()': ({ id }) => file(path.resolve(id)),
    'File toPath()': (self) => self,
    'File toFile()': (self) => self,
    'boolean isAbsolute()': ({ id }) => path.isAbsolute(id),
    'reads boolean exists()': (self) => statOf(self) !== undefined,
    'reads boolean isFile()': (self) => statOf(self)?.isFile() ?? false,
    'reads boolean isDirectory()': (self) => statOf(self)?.isDirectory() ?? false,
    'reads boolean canRead()': (self) =>
      succeeds(() => fs.accessSync(place(self), fs.constants.R_OK)),
    'reads boolean canWrite()': (self) =>
      succeeds(() => fs.accessSync(place(self), fs.constants.W_OK)),
    'reads long length()': (self) => statOf(self)?.size ?? 0,
    'reads long lastModified()': (self) => Math.floor(statOf(self)?.mtimeMs ?? 0),
    'reads String[] list()': namesIn,
    'reads File[] listFiles()': (self) => namesIn(self)?.map((name) => file(self.id, name)) ?? null,
    'writes boolean delete()': (self) => succeeds(() => remove(self)),
    'writes boolean mkdir()': (self) => succeeds(() => fs.mkdirSync(place(self))),
    'writes boolean mkdirs()': (self) =>
      succeeds(() => fs.mkdirSync(place(self), { recursive: true }) !== undefined),
    'writes boolean renameTo(File)': (self, target) =>
      succeeds(() => fs.renameSync(place(self), place(target))),
    'writes boolean createNewFile()': (self) => {
      if (statOf(self)) {
        return false;
      }
      fs.writeFileSync(place(self), '', { flag: 'wx' });
      return true;
    },
  },
});
