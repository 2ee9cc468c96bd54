/** Sends documents and updates, and tries again when the server is out of reach. */
import { setTimeout } from 'node:timers/promises';
import {
  type Collection,
  type Document,
  MongoBulkWriteError,
  MongoError,
  MongoNetworkError,
  MongoServerError,
  MongoServerSelectionError,
  ObjectId,
  type WriteError,
} from 'mongodb';
import { DataError, defineGuard, type Step } from '../../../plugin';
import type { Members } from '../shared/json';
import type { Match, Modifiers } from './documents';

export interface WriteOptions {
  readonly upserts: boolean;
  readonly changesAll: boolean;
  readonly retries: number;
  readonly retrySeconds: number;
}

const DUPLICATE_KEY = 11000;

const replacedDocument = defineGuard<{ reason: string }>({
  kind: 'ignored-failures',
  fails: 'row',
  sentence: ({ reason }) =>
    `the document with the same _id would be replaced (${reason}); choose update and upsert for that`,
});

const widenedMatch = defineGuard<{ paths: string }>({
  kind: 'misfit-input',
  fails: 'row',
  sentence: ({ paths }) =>
    `the match field for ${paths} is null, so a document with a value there would be changed; ` +
    'choose "insert NULL" for that field',
});

/** A batch wraps whatever has gone wrong with it. */
const unwrapped = (error: unknown): unknown =>
  error instanceof MongoBulkWriteError && error.errorResponse instanceof Error
    ? error.errorResponse
    : error;

function isPassing(error: unknown): boolean {
  return (
    error instanceof MongoNetworkError ||
    error instanceof MongoServerSelectionError ||
    (error instanceof MongoError && error.hasErrorLabel('RetryableWriteError'))
  );
}

/** The server's refusal of one document is the fault of its row. */
function asRowFault(error: unknown): never {
  const isRefusal = error instanceof MongoServerError && 'index' in error && !isPassing(error);
  throw isRefusal ? DataError.from(error) : error;
}

const byId = (document: Members): Document => ({ _id: { $eq: document.get('_id') } });

export class Writer {
  constructor(
    private readonly collection: Collection,
    private readonly options: WriteOptions,
    private readonly step: Step,
  ) {}

  /** Calls `onFault` for each document that the server refuses, and goes on unless that throws. */
  async insert(
    documents: readonly Members[],
    onFault: (at: number, error: unknown) => void,
  ): Promise<void> {
    for (const document of documents.filter((one) => !one.has('_id'))) {
      document.set('_id', new ObjectId());
    }
    const tries = { mayBeStored: false };
    for (let from = 0; from < documents.length;) {
      const refusal = await this.insertUntilRefused(documents.slice(from), tries);
      if (!refusal) {
        return;
      }
      const at = from + refusal.index;
      if (!(tries.mayBeStored && (await this.isStored(documents[at])))) {
        await this.answerRefusal(documents[at], refusal).catch((error) => onFault(at, error));
      }
      from = at + 1;
    }
  }

  async exists(query: Members | Document): Promise<boolean> {
    const settings = { projection: { _id: 1 }, readPreference: 'primary' } as const;
    const found = await this.retried(true, () =>
      this.collection.findOne(query as Document, settings),
    );
    return found !== null;
  }

  async update({ query, leftOut }: Match, change: Members | Modifiers): Promise<void> {
    const { upserts: upsert, changesAll } = this.options;
    const others = leftOut.map((path) => ({ [path]: { $ne: null } }));
    if (others.length > 0 && (await this.exists({ $and: [query, { $or: others }] }))) {
      widenedMatch.trip({ paths: leftOut.join(', ') });
    }
    const filter = query as Document;
    const members = change instanceof Map ? Object.fromEntries(change) : change;
    // A whole document from a JSON field may consist of modifiers.
    const modifies = Object.keys(members)[0]?.startsWith('$');
    if (!modifies && changesAll) {
      throw new DataError('a multi-update needs a modifier update');
    }
    await this.retried(!modifies, () =>
      modifies
        ? this.collection[changesAll ? 'updateMany' : 'updateOne'](filter, members, { upsert })
        : this.collection.replaceOne(filter, change, { upsert }),
    ).catch(asRowFault);
  }

  /** After a lost connection some may be stored already, which it notes in `tries`. */
  private async insertUntilRefused(
    documents: Members[],
    tries: { mayBeStored: boolean },
  ): Promise<WriteError | undefined> {
    const inserts = documents.map((document) => ({ insertOne: { document } }));
    try {
      await this.retried(true, (mayBeDone) => {
        tries.mayBeStored ||= mayBeDone;
        return this.collection.bulkWrite(inserts, { forceServerObjectId: true });
      });
      return undefined;
    } catch (error) {
      const [refusal] = error instanceof MongoBulkWriteError ? [error.writeErrors].flat() : [];
      if (!refusal) {
        throw error;
      }
      return refusal;
    }
  }

  /** Whether the collection has this very document. The server puts its `_id` first. */
  private isStored(document: Members): Promise<boolean> {
    const whole = new Map([['_id', document.get('_id')], ...document]);
    return this.exists({ ...byId(document), $expr: { $eq: ['$$ROOT', { $literal: whole }] } });
  }

  /** Kettle's second try stores a document over the one that has its `_id`. */
  private async answerRefusal(document: Members, refusal: WriteError): Promise<void> {
    const reason = refusal.errmsg ?? `MongoDB's error ${refusal.code}`;
    const filter = byId(document);
    const isTaken = refusal.code === DUPLICATE_KEY && (await this.exists(filter));
    if (!isTaken || this.options.retries < 1) {
      throw new DataError(reason);
    }
    replacedDocument.trip({ reason });
    await this.collection.replaceOne(filter, document, { upsert: true }).catch(asRowFault);
  }

  /** Work that must not be done twice is tried again only if it was never sent. */
  private async retried<T>(
    isRepeatable: boolean,
    work: (mayBeDone: boolean) => Promise<T>,
  ): Promise<T> {
    const { retries, retrySeconds } = this.options;
    const { signal } = this.step;
    let mayBeDone = false;
    for (let tries = 0; ; tries++) {
      signal.throwIfAborted();
      try {
        return await work(mayBeDone);
      } catch (error) {
        const cause = unwrapped(error);
        mayBeDone ||= !(cause instanceof MongoServerSelectionError);
        if (
          signal.aborted ||
          tries >= retries ||
          !isPassing(cause) ||
          (mayBeDone && !isRepeatable)
        ) {
          throw error;
        }
        this.step.warn('retry', () => `${String(cause)}; trying again in ${retrySeconds} s`);
        await setTimeout(retrySeconds * 1000, undefined, { signal });
      }
    }
  }
}
