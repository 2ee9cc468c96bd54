/** Kettle's log levels, and the store from which scripts read a log back. */
import type * as Crypto from 'node:crypto';
import { LOG_LEVELS, type Logger, type LogLevel } from '../../../core/log/logger';
import { requirePackage } from '../../../core/require-package';
import { defineClass } from '../classes';
import { isNamed, Named } from '../objects';
import { refuse } from '../refusals';
import { StringBuilder } from './strings';

/** What keeps the lines of a channel. */
type Lines = { readonly text: string } | { readonly logText: string };

const ids = new WeakMap<object, string>();
const kept = new Map<string, WeakRef<Lines>>();
const forgetter = new FinalizationRegistry<string>((id) => kept.delete(id));

/** `lines` is left out for a channel whose lines nothing keeps. */
export function channelIdOf(channel: object, lines?: Lines): string {
  const id = ids.get(channel) ?? requirePackage<typeof Crypto>('node:crypto').randomUUID();
  ids.set(channel, id);
  if (lines && !kept.has(id)) {
    kept.set(id, new WeakRef(lines));
    forgetter.register(lines, id);
  }
  return id;
}

function textOf(id: string): string {
  const lines =
    kept.get(id)?.deref() ??
    refuse('reading a log other than that of a job, a transformation or one of the latest entries');
  return 'text' in lines ? lines.text : lines.logText;
}

const DESCRIPTIONS: Partial<Record<LogLevel, string>> = { Rowlevel: 'Row Level (very detailed)' };
const levels = new Map(LOG_LEVELS.map((code) => [code, new Named('LogLevel', code.toUpperCase())]));
const codeOf = ({ id }: Named): LogLevel =>
  LOG_LEVELS.find((code) => code.toUpperCase() === id) ?? 'Basic';

export const levelOf = ({ level }: Logger): Named | undefined => levels.get(level);

defineClass('org.pentaho.di.core.logging.LogLevel', {
  is: isNamed('LogLevel'),
  constants: Object.fromEntries([...levels.values()].map((one) => [`LogLevel ${one.id}`, one])),
  methods: {
    'String getCode()': codeOf,
    'String getDescription()': (self) => DESCRIPTIONS[codeOf(self)] ?? codeOf(self),
    'int getLevel()': (self) => LOG_LEVELS.indexOf(codeOf(self)),
    'String name()': ({ id }) => id,
  },
});

defineClass('org.pentaho.di.core.logging.LoggingBuffer', {
  is: isNamed('LoggingBuffer'),
  methods: {
    'shares StringBuilder getBuffer(String,boolean)': (_, id) => new StringBuilder(textOf(id)),
  },
});

defineClass('org.pentaho.di.core.logging.KettleLogStore', {
  aliases: ['org.pentaho.di.core.logging.CentralLogStore'],
  statics: { 'LoggingBuffer getAppender()': () => new Named('LoggingBuffer', '') },
});
