/** What decides whether work may run elsewhere, ahead of its turn, or a second time. */
import type { StepRun } from '../core/engine/step-run';
import { TransformationRun } from '../core/engine/transformation-run';
import { JobRun } from '../core/job/job-run';
import { savedTables } from '../core/run/saved-log-tables';
import type { Run } from '../core/run/run';
import type { Effect } from './protocol';

function types(list: string): (type: string) => boolean {
  const known = new Set(list.toLowerCase().split(/\s+/));
  return (type) => known.has(type.toLowerCase());
}

/**
 * Every other entry counts as one that writes. What TRANS and JOB call is judged when it starts.
 */
const changesNothing =
  types(`ABORT CHECK_DB_CONNECTIONS COLUMNS_EXIST CONNECTED_TO_REPOSITORY DELAY DTD_VALIDATOR
  FILES_EXIST FILE_COMPARE FILE_EXISTS FOLDERS_COMPARE FOLDER_IS_EMPTY JOB MAIL_VALIDATOR MSGBOX_INFO PING SET_VARIABLES
  SIMPLE_EVAL SPECIAL SUCCESS TABLE_EXISTS TELNET TRANS WEBSERVICE_AVAILABLE WRITE_TO_LOG XML_WELL_FORMED XSD_VALIDATOR
  ADD_RESULT_FILENAMES WAIT_FOR_FILE`);

/** Their copies share a counter, or they deal with other steps, other runs or the run's result. */
const isTiedType =
  types(`Abort BlockUntilStepsFinish CombinationLookup DimensionLookup ExecSQL FilesFromResult Injector
  JobExecutor Mapping MetaInject RecordsFromStream RowsFromResult RowsToResult Sequence SetVariable SimpleMapping
  SingleThreader SocketReader SocketWriter StepsMetrics SystemInfo TransExecutor`);

/** Whether a step must run where its transformation does. */
export function isTied({ definition: { type, node } }: StepRun): boolean {
  // The first copy empties the table, and must do so before any other loads it.
  return isTiedType(type) || node.isYes('truncate') || /^truncate$/i.test(node.get('load_action'));
}

function looksBack({ definition: { type, node } }: StepRun): boolean {
  if (/^FilesFromResult$/i.test(type)) {
    return true;
  }
  return node.all('fields/field').some((field) => /^previous result/i.test(field.get('type')));
}

export function effectOfSteps(steps: readonly StepRun[]): Effect | undefined {
  const writer = steps.find(({ type, options }) => type.writes?.(options));
  const step = writer ?? steps.find(looksBack);
  return (
    step && {
      place: `step "${step.name}" of ${step.run.definition.origin.label}`,
      writes: step === writer,
    }
  );
}

/** The effect of a run that is built, apart from the runs that it will call. */
export function effectOf(run: Run): Effect | undefined {
  if (savedTables(run).length > 0) {
    return { place: `the log table of ${run.definition.origin.label}`, writes: true };
  }
  if (run instanceof TransformationRun) {
    return effectOfSteps(run.steps);
  }
  const entry =
    run instanceof JobRun
      ? [...run.reachable].find(({ type }) => !changesNothing(type))
      : undefined;
  return (
    entry && { place: `entry "${entry.name}" of ${run.definition.origin.label}`, writes: true }
  );
}
