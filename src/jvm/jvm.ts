import type { ChildProcessWithoutNullStreams } from 'node:child_process';
import type { Socket } from 'node:net';
import os from 'node:os';
import path from 'node:path';
import { MissingDependencyError } from '../core/errors';
import { systemProperties } from '../core/variables/system-properties';
import { zoneNamed } from '../core/values/zone';
import { classPath } from './class-path';
import { childProcesses, compiledBridge, crypto, findJava, javaSetting } from './installation';
import { frame, frameReader, type Wired } from './wire';

/** What Java threw, or the end of Java itself. */
export class JavaError extends Error {
  constructor(
    message: string,
    /** The channel is of no further use. */
    readonly fatal = true,
    readonly missingClass?: string,
  ) {
    super(message);
  }
}

type Reply = readonly [true, Wired] | readonly [false, string, boolean, string | null];

/**
 * Java's and the libraries' own settings, which Kettle's users give with -D or in
 * kettle.properties.
 */
const HANDED_ON = new RegExp(
  String.raw`^(javax?\.(net|security)|https?|socks\w*|sun\.security|jdk` +
    String.raw`|db2|derby|h2|hsqldb|mondrian|oracle)(\.|$)`,
);
const MOST_KEPT_LETTERS = 1000;

/** Java repeats its options, which may hold a password. */
const withoutOptions = (said: Buffer): string => said.toString().replace(/^Picked up .*\n?/gm, '');

const running = new Map<string, Jvm>();

/**
 * The child process that runs the users' jars. All steps share it, as an embedded database admits
 * one process only, and one in memory lasts as long as that does. It never keeps us from ending,
 * and it ends when its input does.
 */
export class Jvm {
  /** Where Java looks for the pipes of a `Line`. */
  readonly lineFolder = path.join(os.tmpdir(), `pan-line-${crypto().randomUUID()}`);
  readonly ended: Promise<unknown>;
  private readonly child: ChildProcessWithoutNullStreams;
  private readonly waiting = new Map<number, ((reply: Reply) => void)[]>();
  private readonly env: NodeJS.ProcessEnv;
  private lastChannel = 0;
  private lastWords = '';
  private epitaph: string | undefined;

  private constructor(
    private readonly java: string,
    private readonly args: string[],
    options: string,
    private readonly key: string,
  ) {
    // These may hold a password, which a command line would show to everyone.
    this.env = {
      ...process.env,
      ...(options && { JAVA_TOOL_OPTIONS: `${process.env.JAVA_TOOL_OPTIONS ?? ''} ${options}` }),
    };
    this.child = childProcesses().spawn(java, [...args, 'Bridge'], {
      env: this.env,
      // Ctrl-C is for us, who cancel and roll back.
      detached: process.platform !== 'win32',
      windowsHide: true,
    });
    const note = (text: Buffer): void => {
      const said = withoutOptions(text);
      this.lastWords = (this.lastWords + said).slice(-MOST_KEPT_LETTERS);
    };
    this.child.stdout.on(
      'data',
      frameReader((channel, reply) => this.settle(channel, reply as Reply), note),
    );
    this.child.stderr.on('data', note);
    this.child.stdin.on('error', () => undefined);
    this.ended = new Promise<string>((resolve) => {
      this.child.on('error', ({ message }) => resolve(`Java cannot be started: ${message}`));
      this.child.on('close', (code, signal) => {
        const words = this.lastWords.trim().replace(/\s*\n\s*/g, ' ');
        resolve(`Java has ended (${signal ?? `exit code ${code}`})${words && `: ${words}`}`);
      });
    }).then((epitaph) => {
      this.epitaph = epitaph;
      this.forget();
      for (const channel of [...this.waiting.keys()]) {
        this.abandon(channel, epitaph);
      }
    });
    this.child.stdin.write(
      frame(0, [[...systemProperties].filter(([name]) => HANDED_ON.test(name)), this.lineFolder]),
    );
    this.hold(false);
  }

  /** The one for the present settings. */
  static shared(): Jvm {
    const java = findJava();
    const jars = classPath();
    const options = javaSetting('PAN_JAVA_OPTIONS');
    const flags = [
      `-Duser.timezone=${zoneNamed().id}`,
      `-Dfile.encoding=${systemProperties.get('file.encoding') ?? 'UTF-8'}`,
      '-Djava.awt.headless=true',
      // Otherwise Derby leaves a derby.log wherever it runs.
      '-Dderby.stream.error.field=java.lang.System.err',
    ];
    const key = JSON.stringify([java, jars, options, flags, process.cwd()]);
    let jvm = running.get(key);
    if (!jvm) {
      const args = [...flags, '-cp', [compiledBridge(java), ...jars].join(path.delimiter)];
      running.set(key, (jvm = new Jvm(java, args, options, key)));
    }
    return jvm;
  }

  /** For a process that lives on, but is done with Java. */
  static async stopAll(): Promise<void> {
    for (const jvm of [...running.values()]) {
      jvm.hold(true);
      jvm.child.stdin.end();
      await jvm.ended;
    }
  }

  /** Later work gets a new one. */
  forget(): void {
    if (running.get(this.key) === this) {
      running.delete(this.key);
    }
  }

  /** Throws if Java refuses its options. It is for a caller who lets in no news of the child. */
  checkStart(): void {
    const { java, args, env } = this;
    const trial = childProcesses().spawnSync(java, [...args, '-version'], { env });
    if (trial.status !== 0) {
      const said =
        trial.error?.message ?? withoutOptions(Buffer.concat([trial.stdout, trial.stderr]));
      throw new MissingDependencyError(
        `Java cannot be started: ${said.trim().replaceAll('\n', ' ')}`,
      );
    }
  }

  newChannel(): number {
    return ++this.lastChannel;
  }

  /** For what has no reply. */
  tell(channel: number, operation: string, args: Wired = []): void {
    if (!this.epitaph) {
      this.child.stdin.write(frame(channel, [operation, args]));
    }
  }

  /** The calls of one channel are answered in their order. */
  async ask(channel: number, operation: string, args: Wired): Promise<Wired> {
    if (this.epitaph) {
      throw new JavaError(this.epitaph);
    }
    this.tell(channel, operation, args);
    const reply = await new Promise<Reply>((resolve) => {
      if (this.waiting.size === 0) {
        this.hold(true);
      }
      this.waiting.set(channel, [...(this.waiting.get(channel) ?? []), resolve]);
    });
    if (reply[0]) {
      return reply[1];
    }
    throw new JavaError(reply[1], reply[2], reply[3] ?? undefined);
  }

  /** Fails the calls that a channel still waits for. */
  abandon(channel: number, reason: string): void {
    while (this.waiting.has(channel)) {
      this.settle(channel, [false, reason, true, null]);
    }
  }

  private settle(channel: number, reply: Reply): void {
    const calls = this.waiting.get(channel);
    calls?.shift()?.(reply);
    if (calls?.length !== 0) {
      return;
    }
    this.waiting.delete(channel);
    if (this.waiting.size === 0) {
      this.hold(false);
    }
  }

  /** Whether the child keeps this process alive. */
  private hold(isHeld: boolean): void {
    const { child } = this;
    for (const handle of [child, ...([child.stdin, child.stdout, child.stderr] as Socket[])]) {
      handle[isHeld ? 'ref' : 'unref']();
    }
  }
}
