/**
 * The files in which text and spreadsheet input note what they could not read, and from which
 * -replay reads it again.
 */
import type { Step } from '../../core/engine/step';
import { group, path, text } from '../../core/model/options';
import { formatDate } from '../../core/values/date-format';
import type { VirtualFile } from '../../core/files/virtual-file';

function place(
  prefix: string,
): ReturnType<
  typeof group<{ folder: ReturnType<typeof path>; extension: ReturnType<typeof text> }>
> {
  return group('.', {
    folder: path(`${prefix}_files_destination_directory`, 'write', {
      repository: `${prefix}_files_dest_dir`,
    }),
    extension: text(`${prefix}_files_extension`, { repository: `${prefix}_files_ext` }),
  });
}

export const errorFilesOption = group('.', {
  warnings: place('bad_line'),
  errors: place('error_line'),
  lines: place('line_number'),
});
type Places = ReturnType<typeof errorFilesOption.read>;

export function namesErrorFiles(places: Places): boolean {
  return Object.values(places).some(({ folder }) => folder !== '');
}

const STAMP = 'ddMMyyyy-HHmmss';
const MOST_HELD = 1000;

/** `part` tells apart the sheets of one workbook. */
export class ErrorFiles {
  private readonly held = new Map<
    string,
    { readonly file: VirtualFile; readonly lines: string[] }
  >();
  private readonly begun = new Set<string>();

  constructor(
    private readonly places: Places,
    private readonly step: Step,
  ) {}

  noteMissing(input: VirtualFile): void {
    this.note('errors', input, '', 'This file does not exist');
  }

  /** Once for each bad field of a line. */
  noteBadLine(input: VirtualFile, line: number, part = ''): void {
    this.note('lines', input, part, String(line));
  }

  /** For a value that was read although it is doubtful. */
  noteWarning(input: VirtualFile, message: string, part = ''): void {
    this.note('warnings', input, part, message);
  }

  /**
   * Writes what was noted, if that is much or with `all`. A file is made only when there is
   * something to put in it.
   */
  async flush(all: boolean): Promise<void> {
    for (const [uri, { file, lines }] of this.held) {
      if (!all && lines.length < MOST_HELD) {
        continue;
      }
      this.held.delete(uri);
      await file.parent().createFolder();
      await file.writeAll(Buffer.from(lines.join('')), { append: this.begun.has(uri) });
      this.begun.add(uri);
      this.step.addResultFile(file);
    }
  }

  /**
   * Under -replay, the lines of an input that failed in that run; undefined if all lines are to be
   * read.
   */
  async linesToReplay(input: VirtualFile, part = ''): Promise<ReadonlySet<number> | undefined> {
    const { replay } = this.step.run.session.settings;
    if (replay === undefined || (await this.named('errors', input, '', replay)?.exists())) {
      return undefined;
    }
    const file = this.named('lines', input, part, replay);
    return new Set(
      (await file?.exists())
        ? String(await file?.readAll())
            .split('\n')
            .map(Number)
        : [],
    );
  }

  private named(
    kind: keyof Places,
    input: VirtualFile,
    part: string,
    time: number,
  ): VirtualFile | undefined {
    const { folder, extension } = this.places[kind];
    if (!folder) {
      return undefined;
    }
    const stem = `${input.baseName}${part && `_${part.replace(/[/\\]/g, '_')}`}`;
    const name = `${stem}.${formatDate(time, STAMP)}${extension && `.${extension}`}`;
    return this.step.file(folder).child(name);
  }

  private note(kind: keyof Places, input: VirtualFile, part: string, line: string): void {
    const file = this.named(kind, input, part, this.step.run.startedAt);
    if (!file || this.step.run.session.settings.readOnly) {
      return;
    }
    if (!this.held.has(file.uri)) {
      this.held.set(file.uri, { file, lines: [] });
    }
    this.held.get(file.uri)?.lines.push(`${line}\n`);
  }
}
