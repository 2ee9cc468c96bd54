import { count, KettleError } from './errors';
import { systemProperties } from './variables/system-properties';

/**
 * Bounds on what a run accepts. Each can be set in kettle.properties or with -D, under its name
 * here.
 */
const LIMITS = {
  PAN_MAX_DEFINITION_BYTES: 256 * 1024 * 1024,
  PAN_MAX_DEFINITION_DEPTH: 500,
  /** Of JSON, YAML or XML that is held whole. V8 has no texts of much more. */
  PAN_MAX_DOCUMENT_CHARACTERS: 500_000_000,
  PAN_MAX_LINE_BYTES: 64 * 1024 * 1024,
  /**
   * How many times its packed size an archive may expand to, once it has passed
   * PAN_UNCHECKED_EXPANSION_BYTES.
   */
  PAN_MAX_EXPANSION_RATIO: 200,
  PAN_UNCHECKED_EXPANSION_BYTES: 1024 * 1024 * 1024,
  PAN_MAX_CALL_DEPTH: 200,
  PAN_MAX_STEP_COPIES: 1000,
  /** A run is stopped when what it holds fills so much of Node's heap. */
  PAN_MAX_HEAP_PERCENT: 80,
  /** Each Sort rows step holds this much in memory, and the rest on disk. */
  PAN_SORT_BYTES: 32 * 1024 * 1024,
  /**
   * Stream lookup, Memory group by and Unique rows (HashSet) together hold this much in memory, and
   * the rest on disk. Without a setting it follows the heap's size.
   */
  PAN_KEYED_BYTES: 0,
  /** The nesting of XML and JSON data. */
  PAN_MAX_DATA_DEPTH: 1000,
  /**
   * The characters that the entities of one XML document, or the references of an INI file, may
   * stand for in all.
   */
  PAN_MAX_ENTITY_CHARACTERS: 50_000_000,
  PAN_MAX_YAML_ALIASES: 10_000,
  /** After so long without a row moving, a transformation tells who waits for what. */
  PAN_STALL_SECONDS: 60,
  /** How long a run may take to stop after a signal or -timeout. */
  PAN_STOP_SECONDS: 30,
  /**
   * A file gets one more thread for each so many bytes; a thread takes as long to start and warm
   * up as reading these does. The time after which slow steps get threads grows with it.
   */
  PAN_BYTES_PER_THREAD: 32 * 1024 * 1024,
  /** How long work waits while a cluster has no worker at all. */
  PAN_CLUSTER_WAIT_SECONDS: 60,
  /** After so long without a sign of life, a caller and a worker take each other for dead. */
  PAN_CLUSTER_SILENCE_SECONDS: 60,
  /** The most executions of one for-every-row entry that are out at a time. */
  PAN_CLUSTER_ROWS_AHEAD: 32,
  /** The runs of the server at a time, those that may wait, and the ended ones that it keeps. */
  PAN_SERVER_RUNS: 8,
  PAN_SERVER_QUEUE: 1000,
  PAN_SERVER_HISTORY: 1000,
  PAN_SERVER_BODY_BYTES: 16 * 1024 * 1024,
  /** How long a server that stops waits for callers to ask how their runs have ended. */
  PAN_SERVER_LINGER_SECONDS: 15,
  PAN_DATABASE_CONNECT_SECONDS: 30,
  /**
   * For web, mail, file and directory servers, where a step or entry sets no time-out of its own.
   */
  PAN_NETWORK_CONNECT_SECONDS: 30,
  PAN_NETWORK_IDLE_SECONDS: 600,
  /** How often Rest, HTTP client and HTTP post send a request again after status 429 or 5xx. */
  PAN_HTTP_RETRIES: 0,
  /** The longest pause before that. */
  PAN_HTTP_RETRY_SECONDS: 60,
  /**
   * An answer that is held in memory: that of a web server or a remote command, or a mail message.
   */
  PAN_MAX_ANSWER_BYTES: 256 * 1024 * 1024,
  /**
   * How long Socket reader tries to connect, and how long it and Socket writer wait for the other
   * side otherwise.
   */
  PAN_SOCKET_CONNECT_SECONDS: 30,
  PAN_SOCKET_IDLE_SECONDS: 3600,
  /** How long to wait for a lock on a SQLite file whose holder shows no progress. */
  PAN_SQLITE_LOCK_SECONDS: 60,
};

export type Limit = keyof typeof LIMITS;

export function limit(name: Limit): number {
  const value = Number(systemProperties.get(name));
  return value > 0 ? value : LIMITS[name];
}

/** The refusal for passing a limit; `what` says what was found, such as "the line is too long". */
export function limitExceeded(name: Limit, what: string): KettleError {
  return new KettleError(
    `${what} (the limit is ${count(limit(name))}; raise it with ${name} in kettle.properties)`,
    { code: 'limit' },
  );
}
