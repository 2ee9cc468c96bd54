/** Kettle's file layer, for local files, and the files of a result. */
import fs from 'node:fs';
import { resolveFile } from '../../../core/files/resolve';
import type { VirtualFile } from '../../../core/files/virtual-file';
import type { ResultFile } from '../../../core/run/result-files';
import { DATE_MASK } from '../../../core/values/standard-masks';
import { defineClass, instancesOf } from '../classes';
import { JavaObject } from '../objects';
import { formatMillis, JavaDate } from './dates';
import { localPath } from './files';

declare module '../signature' {
  interface JavaTypes {
    FileObject: FileObject;
  }
}

class FileObject extends JavaObject {
  constructor(readonly file: VirtualFile) {
    super();
  }

  override toString(): string {
    return this.file.uri;
  }
}

class FileName extends JavaObject {
  constructor(readonly file: VirtualFile) {
    super();
  }

  override toString(): string {
    return this.file.uri;
  }
}

const TYPES = {
  GENERAL: 'General',
  LOG: 'Log',
  ERRORLINE: 'Error line',
  ERROR: 'Error',
  WARNING: 'Warning',
};

export class ResultFileObject extends JavaObject {
  constructor(readonly saved: ResultFile) {
    super();
  }

  override toString(): string {
    const { file, type, time, origin, originParent } = this.saved;
    const date = formatMillis(time, DATE_MASK);
    return [file.uri, TYPES[type], date, origin, originParent].join(' - ');
  }
}

const exists = (name: string): boolean => fs.existsSync(localPath(name));

defineClass('org.apache.commons.vfs.FileName', {
  aliases: ['org.apache.commons.vfs2.FileName'],
  is: instancesOf(FileName),
  methods: {
    'String getBaseName()': ({ file }) => file.baseName,
    'String getPath()': ({ file }) => file.path,
    'String getURI()': ({ file }) => file.uri,
  },
});

defineClass('org.apache.commons.vfs.FileObject', {
  aliases: ['org.apache.commons.vfs2.FileObject'],
  is: instancesOf(FileObject),
  methods: {
    'FileName getName()': ({ file }) => new FileName(file),
    'FileObject getParent()': ({ file }) =>
      file.parent().uri === file.uri ? null : new FileObject(file.parent()),
    'reads boolean exists()': ({ file }) => exists(file.localPath ?? file.uri),
    'void close()': () => undefined,
  },
});

defineClass('org.pentaho.di.core.vfs.KettleVFS', {
  statics: {
    'reads boolean fileExists(String)': exists,
    'FileObject getFileObject(String)': (name) => new FileObject(resolveFile(name)),
    'String getFilename(FileObject)': ({ file }) => file.localPath ?? file.uri,
  },
});

defineClass('org.pentaho.di.core.ResultFile', {
  is: instancesOf(ResultFileObject),
  constants: Object.fromEntries(
    Object.keys(TYPES).map((type, code) => [`int FILE_TYPE_${type}`, code]),
  ),
  methods: {
    'FileObject getFile()': ({ saved }) => new FileObject(saved.file),
    'int getType()': ({ saved }) => Object.keys(TYPES).indexOf(saved.type),
    'String getTypeCode()': ({ saved }) => saved.type,
    'String getTypeDesc()': ({ saved }) => TYPES[saved.type],
    'String getOrigin()': ({ saved }) => saved.origin,
    'String getOriginParent()': ({ saved }) => saved.originParent,
    'String getComment()': ({ saved }) => saved.comment || null,
    'Date getTimestamp()': ({ saved }) => new JavaDate(saved.time),
  },
});
