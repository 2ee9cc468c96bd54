import type { Step } from '../../core/engine/step';
import type { Activity } from '../../core/run/activity';
import type { Run } from '../../core/run/run';
import { toInt } from '../../core/values/java-text';
import { Database } from '../database';
import type { User } from './borrowed-session';
import type { Connection } from '../dialect';
import { findConnection } from './find-connection';
import { SharedConnection } from './shared-connection';

const isStep = (activity: Activity): activity is Step => 'neverBlock' in activity;
const isUnique = (run: Run | undefined): run is Run =>
  run?.definition.node.isYes('info/unique_connections') ?? false;

/**
 * Kettle commits what was written before an Abort step ended the run. We do where later steps have
 * seen those rows, or where the run counts as a success.
 */
function outlastsAbort({ run, name }: Step): boolean {
  const handsRowsOn = run.definition.hops.some(
    ({ from, enabled }) => enabled && from.name === name,
  );
  return run.isAbortedByStep && (handsRowsOn || run.failures.length === 0);
}

function userOf(activity: Activity, isShared: boolean): User {
  const { log, signal } = activity;
  const isReadOnly = activity.run.session.settings.readOnly;
  if (!isStep(activity)) {
    return { log, signal, isReadOnly };
  }
  const { deadlocks } = activity.run;
  const open = activity.run.root.shared('open databases', () => new Set<Step>()).add(activity);
  activity.onClose(() => open.delete(activity));
  return {
    log,
    signal,
    isShared,
    isReadOnly,
    keepsWork: () => !isShared && outlastsAbort(activity),
    onStream: isShared ? () => activity.neverBlock() : undefined,
    // The lock may be held by a step that cannot go on until a hop has room. If we count as
    // waiting, the engine makes that room.
    onStall(call) {
      if (open.size < 2) {
        return;
      }
      const over = (): number => deadlocks.openCalls--;
      deadlocks.openCalls++;
      activity.waitFor('the database', call).then(over, over);
    },
  };
}

/**
 * With unique connections, all steps use one session and one transaction, which ends with the
 * transformation.
 */
function uniqueConnection(activity: Activity, connection: Connection): Promise<SharedConnection> {
  let owner = activity.run;
  while (isUnique(owner.parent)) {
    owner = owner.parent;
  }
  return owner.shared(`connection ${connection.name} to ${connection.place}`, async () => {
    const shared = await SharedConnection.open(connection, activity.log);
    const database = new Database(shared, {
      log: owner.log,
      isReadOnly: owner.session.settings.readOnly,
    });
    owner.onClose(async (succeeded) => {
      try {
        if (succeeded) {
          await database.commit();
        }
      } finally {
        await database.close();
      }
    });
    await database.greet();
    await database.begin();
    return shared;
  });
}

/** The idle sessions of a connection with pooling. They stay open until the outermost run ends. */
function poolOf(run: Run, connection: Connection): SharedConnection[] | undefined {
  if (!connection.isOn('USE_POOLING')) {
    return undefined;
  }
  const root = run.root;
  return root.shared(`pool ${JSON.stringify(connection.settings)}`, () => {
    const idle: SharedConnection[] = [];
    root.onClose(() => Promise.all(idle.map((shared) => shared.close())));
    return idle;
  });
}

async function takeIdle(pool: SharedConnection[]): Promise<SharedConnection | undefined> {
  for (let shared = pool.pop(); shared; shared = pool.pop()) {
    try {
      await shared.driver.begin();
      await shared.driver.rollback();
      return shared;
    } catch {
      await shared.close();
    }
  }
  return undefined;
}

/**
 * Opens a connection for a step or entry. At its end an open transaction is committed, or after a
 * failure rolled back.
 */
export async function connect(activity: Activity, name: string | Connection): Promise<Database> {
  const connection = typeof name === 'string' ? await findConnection(activity, name) : name;
  if (isUnique(activity.run)) {
    const shared = new Database(
      await uniqueConnection(activity, connection),
      userOf(activity, true),
    );
    activity.onClose(() => shared.detach());
    return shared;
  }
  const pool = poolOf(activity.run, connection);
  const shared =
    (pool && (await takeIdle(pool))) ?? (await SharedConnection.open(connection, activity.log));
  const database = new Database(shared, userOf(activity, false));
  activity.onClose(async (succeeded) => {
    try {
      if (succeeded || database.keepsWork) {
        await database.commit();
      }
    } finally {
      const hasRoom =
        pool && pool.length < toInt(connection.settings.attributes.MAXIMUM_POOL_SIZE, 10);
      if ((await database.detach()) && hasRoom) {
        pool.push(shared);
      } else {
        await shared.close();
      }
    }
  });
  await database.greet();
  return database;
}

/**
 * `validate` and `open` for a step type whose option `connection` names its database. Spread it
 * into the type.
 */
export const usesDatabase = {
  async validate({
    options,
    step,
  }: {
    options: { connection: string };
    step: Step;
  }): Promise<void> {
    await findConnection(step, options.connection);
  },
  open({ options, step }: { options: { connection: string }; step: Step }): Promise<Database> {
    return connect(step, options.connection);
  },
};
