/** java.nio.file, and FileUtils of commons-io. */
import fs from 'node:fs';
import path from 'node:path';
import { defineClass } from '../classes';
import { enumeration, isNamed, type Named, raise, toText } from '../objects';
import { JavaList } from './containers';
import { file, place, readAll, remove, statOf } from './files';
import { OutputStream } from './streams';
import { decode, encode } from './strings';

const linesOf = (text: string): JavaList =>
  new JavaList(text ? text.replace(/\r?\n$/, '').split(/\r\n|[\r\n]/) : []);

function transfer(move: (from: string, to: string) => void) {
  return (from: Named, to: Named, options: unknown[]): Named => {
    if (statOf(to) && !options.map(toText).includes('REPLACE_EXISTING')) {
      raise('IOException', `${to.id} already exists`);
    }
    move(place(from), place(to));
    return to;
  };
}

defineClass('java.nio.file.Paths', {
  statics: { 'File get(String,String...)': (first, more) => file(first, ...more) },
});
defineClass('java.nio.file.StandardCopyOption', {
  is: isNamed('StandardCopyOption'),
  constants: enumeration('StandardCopyOption', [
    'REPLACE_EXISTING',
    'COPY_ATTRIBUTES',
    'ATOMIC_MOVE',
  ]),
});
defineClass('java.nio.file.Files', {
  statics: {
    'reads boolean exists(File)': (self) => statOf(self) !== undefined,
    'reads long size(File)': (self) => fs.statSync(place(self)).size,
    'reads byte[] readAllBytes(File)': readAll,
    'reads List readAllLines(File)': (source) => linesOf(decode(readAll(source), 'UTF-8')),
    'reads List readAllLines(File,Charset)': (source, { id }) =>
      linesOf(decode(readAll(source), id)),
    'writes File write(File,byte[])': (target, bytes) => {
      new OutputStream(target).write(bytes);
      return target;
    },
    'writes File createDirectories(File)': (self) => {
      fs.mkdirSync(place(self), { recursive: true });
      return self;
    },
    'writes void delete(File)': remove,
    'writes boolean deleteIfExists(File)': (self) => {
      if (!statOf(self)) {
        return false;
      }
      remove(self);
      return true;
    },
    'writes File copy(File,File,Object...)': transfer(fs.copyFileSync),
    'writes File move(File,File,Object...)': transfer(fs.renameSync),
  },
});

function withParents(target: Named): Named {
  fs.mkdirSync(path.dirname(place(target)), { recursive: true });
  return target;
}

const readText = (source: Named, encoding?: string): string => decode(readAll(source), encoding);
const writeText = (target: Named, text: string, encoding?: string): void =>
  new OutputStream(withParents(target)).write(encode(text, encoding));

defineClass('org.apache.commons.io.FileUtils', {
  statics: {
    'reads String readFileToString(File)': readText,
    'reads String readFileToString(File,String)': readText,
    'reads byte[] readFileToByteArray(File)': readAll,
    'reads List readLines(File)': (source) => linesOf(readText(source)),
    'reads List readLines(File,String)': (source, encoding) => linesOf(readText(source, encoding)),
    'writes void writeStringToFile(File,String)': writeText,
    'writes void writeStringToFile(File,String,String)': writeText,
    'writes void writeByteArrayToFile(File,byte[])': (target, bytes) =>
      new OutputStream(withParents(target)).write(bytes),
    'writes void copyFile(File,File)': (from, to) =>
      fs.copyFileSync(place(from), place(withParents(to))),
    'writes void forceMkdir(File)': (self) => fs.mkdirSync(place(self), { recursive: true }),
  },
});
