/**
 * The local files that a transformation replaces. They are written beside the old ones, and take
 * their places when it has succeeded. A step that Kettle would let see one gets it ahead of time.
 */
import path from 'node:path';
import { KettleError, messageOf } from '../errors';
import { LocalFile } from '../files/local-file';
import { followLinks, Replacement } from '../files/replacement';
import { type Content, fill, type Sink } from '../files/virtual-file';
import { defineMend } from '../guards';
import { ServerOutputs } from './server-outputs';
import { comesAfter, outlivesFailure } from './step-order';
import type { StepRun } from './step-run';

export const oldFileStays = defineMend({
  kind: 'clobbered-files',
  sentence: 'a run that fails leaves its output files as they were',
});

interface Pending {
  readonly replacement: Replacement;
  readonly writer: StepRun;
}

/** Whether the file would be there for the step in Kettle, and not only by a race. */
function maySee(step: StepRun, writer: StepRun): boolean {
  return comesAfter(step, writer) || (writer.hasEnded && !comesAfter(writer, step));
}

export class OutputFiles {
  readonly onServers = new ServerOutputs();
  /** The steps that found none of their files, each with one that it names. */
  readonly missing: { readonly reader: StepRun; readonly file: string }[] = [];
  /** By the path that the file's links lead to. */
  private readonly pending = new Map<string, Pending>();
  /** For each writer, its files that no step has been shown yet. */
  private readonly hidden = new Map<StepRun, Set<Replacement>>();
  /** The folders of the pending files, so that a look elsewhere need not search those. */
  private readonly folders = new Set<string>();
  /** The files that are written in place. */
  private readonly direct = new Set<string>();

  get hasHidden(): boolean {
    return this.hidden.size > 0;
  }

  has(localPath: string): boolean {
    const target = followLinks(localPath);
    return this.pending.has(target) || this.direct.has(target);
  }

  /** A file of the step's that is now smaller than the one that it is to replace. */
  shrunkBy(step: StepRun): string | undefined {
    const own = [...this.pending.values()].filter(({ writer }) => writer === step);
    return own.find(({ replacement }) => replacement.hasShrunk)?.replacement.target;
  }

  noteRewritten(localPath: string): void {
    this.pending.get(followLinks(localPath))?.replacement.adopt();
  }

  discard(localPath: string): void {
    const target = followLinks(localPath);
    const known = this.pending.get(target);
    if (known) {
      this.pending.delete(target);
      this.unhide(known);
      known.replacement.rollBack();
    }
  }

  /** Where a step's bytes for the file go. */
  placeFor(localPath: string, writer: StepRun, append: boolean): string {
    const target = followLinks(localPath);
    const known = this.pending.get(target);
    if (known) {
      // Two steps that write one file must both find it under its name.
      if (known.writer !== writer) {
        this.show(known);
      }
      return known.replacement.path;
    }
    const replacement = append || this.direct.has(target) ? undefined : Replacement.begin(target);
    if (!replacement) {
      this.direct.add(target);
      return localPath;
    }
    this.pending.set(target, { replacement, writer });
    this.folders.add(path.dirname(target));
    this.hidden.set(writer, (this.hidden.get(writer) ?? new Set<Replacement>()).add(replacement));
    return replacement.path;
  }

  /** A step is about to look at a file, or into a folder. With `writes`, it is one of its own. */
  beforeAccess(step: StepRun, localPath: string, writes: boolean): void {
    // Following the links asks the system for each part of the path.
    if (![...this.hidden.keys()].some((writer) => writes || maySee(step, writer))) {
      return;
    }
    const target = followLinks(localPath);
    const known = this.pending.get(target);
    if (this.folders.has(target)) {
      this.showTo(step, (file) => path.dirname(file) === target);
    } else if (known && (writes || maySee(step, known.writer))) {
      this.show(known);
    }
  }

  /** Shows a step the files that it may see. */
  showTo(step: StepRun, isWanted: (target: string) => boolean = () => true): void {
    for (const [writer, replacements] of this.hidden) {
      for (const replacement of maySee(step, writer) ? replacements : []) {
        if (isWanted(replacement.target)) {
          this.show({ replacement, writer });
        }
      }
    }
  }

  /** The servers come first, as they are more likely to fail. */
  async finish(succeeded: boolean): Promise<void> {
    try {
      await this.onServers.finish(succeeded);
    } catch (error) {
      this.finishLocal(false);
      throw error;
    }
    this.finishLocal(succeeded);
  }

  private finishLocal(succeeded: boolean): void {
    let failure: KettleError | undefined;
    for (const { replacement, writer } of this.pending.values()) {
      try {
        if ((succeeded && !failure) || outlivesFailure(writer)) {
          replacement.commit();
        } else {
          replacement.rollBack();
        }
      } catch (cause) {
        failure ??= new KettleError(`cannot replace ${replacement.target}: ${messageOf(cause)}`, {
          cause,
        });
      }
    }
    this.pending.clear();
    this.hidden.clear();
    this.folders.clear();
    if (failure) {
      throw failure;
    }
  }

  private show(pending: Pending): void {
    pending.replacement.show();
    this.unhide(pending);
  }

  private unhide({ replacement, writer }: Pending): void {
    const left = this.hidden.get(writer);
    if (left?.delete(replacement) && left.size === 0) {
      this.hidden.delete(writer);
    }
  }
}

/** A local file as the step that replaces it sees it. */
export class OutputFile extends LocalFile {
  constructor(
    localPath: string,
    private readonly writer: StepRun,
  ) {
    super(localPath, {
      signal: writer.signal,
      beforeAccess: (accessed) => {
        if (accessed === localPath) {
          writer.run.outputs.beforeAccess(writer, accessed, true);
        }
      },
    });
  }

  override async create({ append = false } = {}): Promise<Sink> {
    const { localPath, writer } = this;
    const place = this.attempt('create', () =>
      writer.run.outputs.placeFor(localPath, writer, append),
    );
    return this.openSink(place, append);
  }

  override async writeWhole(content: Content, signal?: AbortSignal): Promise<void> {
    const { localPath, writer } = this;
    // The content may be made from what stands under the file's name.
    if (writer.run.outputs.has(localPath)) {
      await super.writeWhole(content, signal);
      return writer.run.outputs.noteRewritten(localPath);
    }
    try {
      await fill(await this.create(), content, signal);
    } catch (error) {
      // An error hop may let the run succeed, which must not publish the part.
      writer.run.outputs.discard(localPath);
      throw error;
    }
  }
}
