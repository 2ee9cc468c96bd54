/**
 * Works out the layouts that only a database or a mapping knows. No query is carried out, and
 * nothing is written.
 */
import {
  type Asker,
  connectionOf,
  Database,
  type DatabaseStepType,
  findConnection,
} from '../database';
import { streamRows } from '../core/engine/body';
import type { StepType } from '../core/engine/step';
import { NotOpenError } from '../core/engine/prepare-step';
import type { Logger } from '../core/log/logger';
import type { Registry, Session } from '../core/run/session';
import { isUnborn } from './databases';

/** Opens each database once, even where that fails. The caller must close it. */
export class Describer {
  private readonly databases = new Map<string, Promise<Database>>();

  constructor(private readonly log: Logger) {}

  /** A SQLite file that does not exist yet is an empty database. */
  async database(asker: Asker, name: string): Promise<Database> {
    const found = await findConnection(asker, name);
    const key = JSON.stringify(found.settings);
    const connection = isUnborn(found)
      ? connectionOf({ ...found.settings, database: '' }, found.dialect)
      : found;
    const opening =
      this.databases.get(key) ??
      Database.open(connection, { log: this.log, isReadOnly: true, describesOnly: true });
    this.databases.set(key, opening);
    return opening;
  }

  /** In a survey with this session, steps use their `describe`. */
  session(session: Session): Session {
    const steps = Object.entries(session.steps).map(
      ([id, load]): [string, Registry<StepType>[string]] => [
        id,
        async () => ({ default: this.describing((await load()).default) }),
      ],
    );
    return { ...session, steps: Object.fromEntries(steps) };
  }

  async close(): Promise<void> {
    for (const opening of await Promise.allSettled(this.databases.values())) {
      if (opening.status === 'fulfilled') {
        await opening.value.close();
      }
    }
  }

  private describing(type: DatabaseStepType): StepType {
    const describe: DatabaseStepType['describeWith'] = type.describeWith ?? type.describe;
    if (!describe && !type.preparesWithDatabase) {
      return type;
    }
    return {
      ...type,
      prepare: async (context) => {
        const database = (): Promise<Database> =>
          this.database(context.step, String(context.options.connection));
        if (describe) {
          return streamRows(await describe({ ...context, database }), async function* () {});
        }
        try {
          return await type.prepare(context);
        } catch (error) {
          if (!(error instanceof NotOpenError)) {
            throw error;
          }
        }
        const opened = await database();
        return type.prepare({ ...context, opened: () => opened });
      },
    };
  }
}
