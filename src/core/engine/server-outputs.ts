/**
 * The files on servers that a transformation replaces. Each is written as a draft beside the old
 * one, and takes its place when the run has succeeded.
 */
import { temporaryName } from '../files/leftovers';
import { MountedFile } from '../files/mounted-file';
import type { ByteRange, Content, FileInfo, Sink } from '../files/virtual-file';
import { hasFollowers, outlivesFailure } from './step-order';
import type { StepRun } from './step-run';

class Draft {
  private isShown = false;
  /** The old file, while the new one stands in its place on trial. */
  private aside: MountedFile | undefined;

  constructor(
    private readonly target: MountedFile,
    private readonly draft: MountedFile,
    readonly writer: StepRun,
  ) {}

  get place(): MountedFile {
    return this.isShown ? this.target : this.draft;
  }

  async show(): Promise<void> {
    if (await this.target.exists()) {
      const aside = this.target.parent().child(temporaryName());
      await this.target.moveTo(aside);
      this.aside = aside;
    }
    await this.draft.moveTo(this.target);
    this.isShown = true;
  }

  async commit(): Promise<void> {
    await (this.isShown ? this.aside?.delete() : this.draft.moveTo(this.target));
  }

  async rollBack(): Promise<void> {
    await this.aside?.moveTo(this.target);
    if (!(this.isShown && this.aside)) {
      await this.place.delete();
    }
  }
}

export class ServerOutputs {
  /** By URI. A file without a draft is written in place. */
  private readonly drafts = new Map<string, Promise<Draft | undefined>>();

  /** Where the file's bytes are by now. */
  async placeOf(file: MountedFile): Promise<MountedFile> {
    return (await this.drafts.get(file.uri))?.place ?? file;
  }

  async placeFor(file: MountedFile, writer: StepRun, append: boolean): Promise<MountedFile> {
    if (!this.drafts.has(file.uri)) {
      const begun = append ? Promise.resolve(undefined) : file.beginDraft();
      this.drafts.set(
        file.uri,
        begun.then((draft) => draft && new Draft(file, draft, writer)),
      );
    }
    return this.placeOf(file);
  }

  /** The steps after a writer may look for its files, once it has ended. */
  async showThoseOf(writer: StepRun): Promise<void> {
    for (const draft of await this.all()) {
      if (draft.writer === writer && hasFollowers(writer)) {
        await draft.show();
      }
    }
  }

  async finish(succeeded: boolean): Promise<void> {
    const failures: unknown[] = [];
    for (const draft of await this.all()) {
      // The failure that is told is the one that has led here.
      const rollBack = (): Promise<void> => draft.rollBack().catch(() => undefined);
      if ((succeeded && failures.length === 0) || outlivesFailure(draft.writer)) {
        await draft.commit().catch((error: unknown) => {
          failures.push(error);
          return rollBack();
        });
      } else {
        await rollBack();
      }
    }
    this.drafts.clear();
    if (failures.length > 0) {
      throw failures[0];
    }
  }

  get isEmpty(): boolean {
    return this.drafts.size === 0;
  }

  private async all(): Promise<Draft[]> {
    const settled = await Promise.allSettled(this.drafts.values());
    return settled.flatMap((one) => (one.status === 'fulfilled' && one.value) || []);
  }
}

/** A file on a server as the step that replaces it sees it. */
export class ServerOutputFile extends MountedFile {
  constructor(
    private readonly file: MountedFile,
    private readonly writer: StepRun,
  ) {
    super(file.mount, file.path);
  }

  override async stat(): Promise<FileInfo | undefined> {
    return (await this.place()).stat();
  }

  override async *read(range?: ByteRange): AsyncIterable<Buffer> {
    yield* (await this.place()).read(range);
  }

  override async writeWhole(content: Content, signal?: AbortSignal): Promise<void> {
    await (await this.place()).writeWhole(content, signal);
  }

  override async create({ append = false } = {}): Promise<Sink> {
    const { file, writer } = this;
    const place = await writer.run.outputs.onServers.placeFor(file, writer, append);
    const sink = await place.create({ append });
    return {
      write: (bytes) => sink.write(bytes),
      close() {
        const isUnwanted =
          writer.signal.aborted && !writer.run.isAbortedByStep && !outlivesFailure(writer);
        return isUnwanted && !append && sink.abandon ? sink.abandon() : sink.close();
      },
    };
  }

  private place(): Promise<MountedFile> {
    return this.writer.run.outputs.onServers.placeOf(this.file);
  }
}
