/** The running step, transformation and job, as Kettle shows them to scripts. */
import type { Step } from '../../../core/engine/step';
import { KettleError, messageOf } from '../../../core/errors';
import type { Logger, LogLevel } from '../../../core/log/logger';
import { Activity } from '../../../core/run/activity';
import { logBatchOf } from '../../../core/run/log-batch';
import { type Counters, Result } from '../../../core/run/result';
import { Run } from '../../../core/run/run';
import { isYes } from '../../../core/values';
import type { Variables } from '../../../core/variables/variables';
import { defineClass, holding, instancesOf } from '../classes';
import { currentLog } from '../effects';
import { JavaObject, toText } from '../objects';
import { JavaList } from './containers';
import { ResultFileObject } from './kettle-files';
import { channelIdOf, levelOf } from './log-store';
import { RowMeta, RowMetaAndData } from './rows';

declare module '../signature' {
  interface JavaTypes {
    VariableSpace: { readonly variables: Variables };
    LogChannel: { readonly log: Logger };
    Run: Run;
  }
}

/** A step together with the way in which its code sends rows. */
export abstract class StepObject extends JavaObject {
  abstract readonly inputMeta: RowMeta | null;
  abstract readonly outputMeta: RowMeta | null;
  /** The counters as of the row in hand; the engine counts whole batches. */
  abstract readonly lines: Counters;

  constructor(readonly step: Step) {
    super();
  }

  get variables(): Variables {
    return this.step.variables;
  }

  get log(): Logger {
    return this.step.log;
  }

  abstract putRow(meta: RowMeta, row: unknown[]): void;

  setErrors(count: number): void {
    if (count > 0) {
      this.step.run.fail(
        new KettleError('its code has reported an error'),
        `step "${this.step.name}"`,
        this.log,
      );
    }
  }
}

/** A result whose rows a script may change; `commit` writes them back. */
export class ResultObject extends JavaObject {
  private list: JavaList | undefined;

  constructor(
    readonly result: Result,
    /** For one that is kept without its log. */
    readonly channelId: string | null = null,
  ) {
    super();
  }

  get rows(): JavaList {
    return (this.list ??= new JavaList(
      this.result.rows.map(({ layout, row }) => {
        const meta = new RowMeta(layout);
        return new RowMetaAndData(meta, meta.toObjects(row));
      }),
    ));
  }

  set rows(list: JavaList | null) {
    this.list = list ?? new JavaList();
  }

  commit(): void {
    const rows = this.list?.items as RowMetaAndData[] | undefined;
    if (rows) {
      this.result.rows = rows.map(({ meta, data }) => ({
        layout: meta.layout,
        row: meta.toRow(data),
      }));
    }
  }
}

class Definition extends JavaObject {
  constructor(readonly run: Run) {
    super();
  }

  get variables(): Variables {
    return this.run.variables;
  }
}

class LogChannel extends JavaObject {
  constructor(
    readonly log: Logger,
    /** The run whose own channel it is. */
    readonly owner?: Run,
  ) {
    super();
  }
}

defineClass('org.pentaho.di.core.variables.VariableSpace', {
  is: holding<{ readonly variables: Variables }>(),
  methods: {
    'String getVariable(String)': ({ variables }, name) => variables.get(name) ?? null,
    'String getVariable(String,String)': ({ variables }, name, fallback) =>
      variables.get(name) ?? fallback,
    'sets void setVariable(String,String)': ({ variables }, name, value) =>
      variables.set(name, value ?? undefined),
    'String environmentSubstitute(String)': ({ variables }, text) => text && variables.expand(text),
    'boolean getBooleanValueOfVariable(String,boolean)': ({ variables }, name, fallback) =>
      variables.expand(name) ? isYes(variables.expand(name)) : fallback,
    'String[] listVariables()': ({ variables }) => [...variables].map(([name]) => name),
  },
});

type Logging = { readonly log: Logger };
const LEVELS: readonly LogLevel[] = ['Error', 'Minimal', 'Basic', 'Detailed', 'Debug', 'Rowlevel'];

defineClass('org.pentaho.di.core.logging.LogChannel', {
  aliases: ['org.pentaho.di.core.logging.LogChannelInterface'],
  is: (value): value is Logging => value instanceof LogChannel,
  constructors: {
    '(Object)': (subject) => new LogChannel(outermost(currentLog()).child(toText(subject))),
    '(Object,LogChannel)': (subject, { log }) => new LogChannel(log.child(toText(subject))),
  },
  methods: {
    ...Object.fromEntries(
      LEVELS.flatMap((level) => [
        [
          `void log${level}(String,Object...)`,
          ({ log }: Logging, text: string, values: unknown[]) =>
            log.write(level, filledIn(String(text), values)),
        ],
        [
          `boolean is${level === 'Rowlevel' ? 'RowLevel' : level}()`,
          ({ log }: Logging) => log.shows(level),
        ],
      ]),
    ),
    'void logError(String,Throwable)': ({ log }: Logging, text: string, error: unknown) =>
      log.error(`${text}: ${messageOf(error)}`),
    'LogChannel getLogChannel()': (self: Logging) => new LogChannel(self.log, ownerOf(self)),
    'LogLevel getLogLevel()': ({ log }: Logging) => levelOf(log),
    'shares String getLogChannelId()': (self: Logging) => channelIdOf(self.log, ownerOf(self)),
  } as Record<never, never>,
});

function outermost(log: Logger): Logger {
  return log.parent ? outermost(log.parent) : log;
}

function ownerOf(self: Logging): Run | undefined {
  return self instanceof Run ? self : (self as Partial<LogChannel>).owner;
}

function filledIn(text: string, values: readonly unknown[]): string {
  return text.replace(/\{(\d+)\}/g, (hole, at: string) =>
    Number(at) < values.length ? String(values[Number(at)]) : hole,
  );
}

const parameterMethods = {
  'String getParameterValue(String)': (run: Run, name: string) => run.parameters.get(name) ?? null,
  'String getParameterDefault(String)': (run: Run, name: string) =>
    run.definition.parameters.find((declared) => declared.name === name)?.default ?? null,
  'String[] listParameters()': (run: Run) => [...run.parameters.keys()],
};

defineClass('org.pentaho.di.trans.TransMeta', {
  aliases: ['org.pentaho.di.job.JobMeta'],
  extends: ['VariableSpace'],
  is: instancesOf(Definition),
  methods: {
    'String getName()': ({ run }) => run.definition.name,
    'String toString()': ({ run }) => run.definition.name,
    'String getFilename()': ({ run }) => run.definition.origin.file?.toString() ?? null,
    'String getDescription()': ({ run: { definition } }) =>
      definition.node.get('info/description') || definition.node.get('description') || null,
    'String[] listParameters()': ({ run }) => [...run.parameters.keys()],
    'String getParameterValue(String)': ({ run }, name) => run.parameters.get(name) ?? null,
  },
});

const isJob = ({ definition }: Run): boolean => definition.kind === 'job';

defineClass('org.pentaho.di.trans.Trans', {
  name: 'Run',
  extends: ['VariableSpace', 'LogChannel'],
  is: (value): value is Run => value instanceof Run && !isJob(value),
  methods: {
    ...parameterMethods,
    'String getName()': ({ definition }) => definition.name,
    'String getJobname()': ({ definition }) => definition.name,
    'String toString()': ({ definition }) => definition.name,
    'TransMeta getTransMeta()': (run) => new Definition(run),
    'TransMeta getJobMeta()': (run) => new Definition(run),
    'shares Job getParentJob()': ({ parent }) =>
      parent?.definition.kind === 'job' ? parent : null,
    'shares Run getParentTrans()': ({ parent }) =>
      parent?.definition.kind === 'transformation' ? parent : null,
    'shares Run getParentVariableSpace()': ({ parent }) => parent ?? null,
    'shares void setParameterValue(String,String)': (run, name, value) =>
      run.parameters.has(name) && run.parameters.set(name, value),
    'shares void activateParameters()': (run) =>
      run.parameters.forEach((value, name) => run.variables.set(name, value)),
    'shares long getBatchId()': (run) => logBatchOf(run).id,
    'shares long getPassedBatchId()': (run) => logBatchOf(run).passedId,
    'boolean isStopped()': (run) => run.isStopped,
    'shares void stopAll()': (run) => run.stop(),
  },
});

// It has the members of a transformation's run, and job-track.ts adds its own.
defineClass('org.pentaho.di.job.Job', {
  extends: ['Run'],
  is: (value): value is Run => value instanceof Run && isJob(value),
});

const COUNTERS = ['Input', 'Output', 'Read', 'Written', 'Updated', 'Deleted', 'Rejected'] as const;
const counter = (name: (typeof COUNTERS)[number]): Lowercase<typeof name> =>
  name.toLowerCase() as Lowercase<typeof name>;
const forCounters = <F>(
  signature: (name: string) => string,
  make: (key: ReturnType<typeof counter>) => F,
): Record<string, F> =>
  Object.fromEntries(COUNTERS.map((name) => [signature(name), make(counter(name))]));

defineClass('org.pentaho.di.trans.step.BaseStep', {
  name: 'Step',
  aliases: ['org.pentaho.di.trans.step.StepInterface'],
  extends: ['VariableSpace', 'LogChannel'],
  is: instancesOf(StepObject),
  methods: {
    ...forCounters(
      (name) => `long getLines${name}()`,
      (key) => (self: StepObject) => self.lines[key],
    ),
    ...forCounters(
      (name) => `long incrementLines${name}()`,
      (key) => (self: StepObject) => ++self.step.counters[key],
    ),
    'String getStepname()': ({ step }) => step.name,
    'int getCopy()': ({ step }) => step.copy,
    'int getUniqueStepNrAcrossSlaves()': ({ step }) => step.copy,
    'int getUniqueStepCountAcrossSlaves()': ({ step }) => step.copies,
    'String getPartitionID()': ({ step }) => step.partition ?? null,
    'Run getTrans()': ({ step }) => step.run,
    'shares Run getParentVariableSpace()': ({ step }) => step.run,
    'TransMeta getTransMeta()': ({ step }) => new Definition(step.run),
    'RowMeta getInputRowMeta()': (self) => self.inputMeta,
    'RowMeta getOutputRowMeta()': (self) => self.outputMeta,
    'void putRow(RowMeta,Object[])': (self, meta, row) => self.putRow(meta, row),
    'boolean isStopped()': ({ step }) => step.run.isStopped,
    'shares void stopAll()': ({ step }) => step.run.stop(),
    'void setErrors(long)': (self, count) => self.setErrors(Number(count)),
  },
});

defineClass('org.pentaho.di.job.entry.JobEntryBase', {
  name: 'JobEntry',
  extends: ['VariableSpace', 'LogChannel'],
  is: (value): value is Activity => value instanceof Activity,
  methods: {
    'String getName()': ({ name }) => name,
    'shares Job getParentJob()': ({ run }) => run,
  },
});

defineClass('org.pentaho.di.core.Result', {
  is: instancesOf(ResultObject),
  constructors: { '()': () => new ResultObject(new Result()) },
  methods: {
    ...forCounters(
      (name) => `long getNrLines${name}()`,
      (key) =>
        ({ result }: ResultObject) =>
          result.lines[key],
    ),
    ...forCounters(
      (name) => `void setNrLines${name}(long)`,
      (key) =>
        ({ result }: ResultObject, count: number) =>
          (result.lines[key] = count),
    ),
    'List getRows()': (self) => self.rows,
    'void setRows(List)': (self, rows) => (self.rows = rows),
    'boolean getResult()': ({ result }) => result.success,
    'void setResult(boolean)': ({ result }, success) => (result.success = success),
    'long getNrErrors()': ({ result }) => result.errors,
    'void setNrErrors(long)': ({ result }, errors) => (result.errors = Number(errors)),
    'int getExitStatus()': ({ result }) => result.exitStatus,
    'void setExitStatus(int)': ({ result }, status) => (result.exitStatus = status),
    'long getEntryNr()': ({ result }) => result.entryNr,
    'long getNrFilesRetrieved()': ({ result }) => result.filesRetrieved,
    'boolean isStopped()': ({ result }) => result.stopped,
    'List getResultFilesList()': ({ result }) =>
      new JavaList(result.files.values().map((saved) => new ResultFileObject(saved))),
    'String getLogChannelId()': ({ result, channelId }) =>
      channelId ?? channelIdOf(result.log, result.log),
    'String getLogText()': ({ result }) => result.log.text,
  },
});
