/** The "additional output fields" in which input steps describe the file that a row came from. */
import fs from 'node:fs';
import { expanded, type Values } from '../../core/model/options';
import { column, type Column } from '../../core/values/column';
import { isSet } from '../../core/values/settings';
import type { Value, ValueType } from '../../core/values/value';
import { unescapePath } from '../../core/files/file-name';
import type { FileInfo, VirtualFile } from '../../core/files/virtual-file';

/** In the order of their columns. */
export const fileFieldOptions = {
  shortName: expanded('shortFileFieldName'),
  extension: expanded('extensionFieldName'),
  folder: expanded('pathFieldName'),
  size: expanded('sizeFieldName'),
  hidden: expanded('hiddenFieldName'),
  modified: expanded('lastModificationTimeFieldName'),
  uri: expanded('uriNameFieldName'),
  rootUri: expanded('rootUriNameFieldName'),
};
type Names = Partial<Values<typeof fileFieldOptions>>;
type Fact = readonly [
  type: ValueType,
  length: number,
  value: (file: VirtualFile, info: FileInfo | undefined) => Value,
];

export function rootOf(file: VirtualFile): VirtualFile {
  const parent = file.parent();
  return parent.uri === file.uri ? file : rootOf(parent);
}

/** Kettle's URI fields have their escapes undone. */
export function shownUri({ uri }: VirtualFile): string {
  return isSet('KETTLE_RETURN_ESCAPED_URI_STRINGS') ? uri : unescapePath(uri);
}

/** Whether a file is hidden, can be read and can be written. */
export function accessOf(
  file: VirtualFile,
): [hidden: boolean, readable: boolean, writable: boolean] {
  const may = (mode: number): boolean => {
    try {
      if (file.localPath) {
        fs.accessSync(file.localPath, mode);
      }
      return Boolean(file.localPath) || mode === fs.constants.R_OK || !file.uri.includes('!');
    } catch {
      return false;
    }
  };
  return [file.baseName.startsWith('.'), may(fs.constants.R_OK), may(fs.constants.W_OK)];
}

const FACTS: Readonly<Record<keyof Names, Fact>> = {
  shortName: ['String', 100, (file) => file.baseName],
  extension: ['String', 100, (file) => file.extension],
  folder: ['String', 100, (file) => String(file.parent())],
  size: ['Integer', 9, (_, info) => info?.size ?? null],
  hidden: ['Boolean', -1, (file) => file.baseName.startsWith('.')],
  modified: ['Date', -1, (_, info) => info?.modified ?? null],
  uri: ['String', 100, shownUri],
  rootUri: ['String', 100, (file) => rootOf(file).uri],
};

export interface FileFields {
  readonly columns: readonly Column[];
  valuesFor(file: VirtualFile): Promise<Value[]>;
}

/** The fields that have a name. Some types give the size as a String. */
export function fileFields(names: Names, sizeType: 'Integer' | 'String' = 'Integer'): FileFields {
  const chosen = (Object.keys(FACTS) as (keyof Names)[]).filter((key) => names[key]?.trim());
  const asText = (key: keyof Names): boolean => key === 'size' && sizeType === 'String';
  return {
    columns: chosen.map((key) =>
      column(names[key] ?? '', asText(key) ? 'String' : FACTS[key][0], { length: FACTS[key][1] }),
    ),
    async valuesFor(file) {
      const info = names.size || names.modified ? await file.stat() : undefined;
      return chosen.map((key) =>
        asText(key) && info ? String(info.size) : FACTS[key][2](file, info),
      );
    },
  };
}
