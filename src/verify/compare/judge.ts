/** Holds our recordings against the peer's, step by step. */
import { comesAfter } from '../../core/engine/step-order';
import type { TransformationRun } from '../../core/engine/transformation-run';
import { messageOf } from '../../core/errors';
import type { Layout } from '../../core/values/layout';
import { partOf, type PartReport, statusOf } from '../report';
import { compareInOrder, rowOrders } from '../row-order';
import { hasName } from '../rows/compare-rows';
import type { Recording, Trial } from '../trial';
import { CLOCK_SHIFT, declaredVolatile, varyingFields } from '../volatile';
import type { OurSide } from './our-side';
import { readRecorded } from './recorders';
import { onlyWrites } from './safe-copy';
import type { Stream } from './streams';

function typeDifference(
  theirs: Layout,
  ours: Layout,
  ignore: readonly string[],
): string | undefined {
  const [a, b] = [theirs, ours].map((layout) =>
    layout.pick(layout.names.flatMap((name, at) => (hasName(ignore, name) ? [] : [at]))),
  );
  const difference = a.differenceFrom(b);
  return difference && `the fields differ: ${difference}`;
}

function routeOf({ kind, receivers }: Stream): string | undefined {
  return { own: undefined, chosen: `its rows for "${receivers[0]}"`, errors: 'its error rows' }[
    kind
  ];
}

export class Judge {
  private readonly orders;
  private readonly volatile;
  private secondRun: Promise<Trial> | undefined;

  constructor(
    private readonly ours: OurSide,
    private readonly folder: string,
    private readonly most: number | undefined,
  ) {
    this.orders = rowOrders(ours.trial.run.steps);
    this.volatile = declaredVolatile(ours.trial.run.steps);
  }

  /** Each step comes after those that feed it, so the first that differs is where it begins. */
  async parts(): Promise<PartReport[]> {
    const { surveyed, copy, streams } = this.ours;
    const firstCopies = (surveyed.run as TransformationRun).steps.filter((step) => step.copy === 0);
    const parts: PartReport[] = [];
    try {
      for (const { name } of firstCopies) {
        const part = surveyed.parts.find((candidate) => candidate.name === name);
        if (part && onlyWrites(part, surveyed)) {
          parts.push({ name, status: 'skipped', reason: 'it only writes, and has no rows' });
        } else if (copy.absent.has(name)) {
          parts.push({ name, status: 'not compared', reason: copy.absent.get(name) });
        } else {
          const own = streams.filter(({ step }) => step.name === name);
          parts.push(await this.judgeStep(name, own));
        }
      }
      return parts;
    } finally {
      (await this.secondRun?.catch(() => undefined))?.close();
    }
  }

  private async judgeStep(name: string, streams: readonly Stream[]): Promise<PartReport> {
    const verdicts: PartReport[] = [];
    for (const stream of streams) {
      const verdict = await this.judgeStream(stream).catch((error: unknown): PartReport => ({
        name,
        status: 'not compared',
        reason: messageOf(error),
      }));
      const reason = [verdict.status !== 'equal' && routeOf(stream), verdict.reason];
      verdicts.push({ ...verdict, reason: reason.filter(Boolean).join(': ') || undefined });
    }
    const worst = statusOf(verdicts);
    const shown = verdicts.find(({ status }) => status === worst) ?? verdicts.at(0);
    if (!shown) {
      return { name, status: 'not compared', reason: 'it gets no rows in the copy' };
    }
    const rows = verdicts.reduce((sum, { comparison }) => sum + (comparison?.actualRows ?? 0), 0);
    return {
      ...shown,
      ...(shown.status === 'equal' &&
        shown.comparison && {
          comparison: { ...shown.comparison, expectedRows: rows, actualRows: rows },
        }),
      leftOut: [...new Set(verdicts.flatMap(({ leftOut = [] }) => leftOut))],
    };
  }

  private async judgeStream(stream: Stream): Promise<PartReport> {
    const { name } = stream.step;
    const recording = this.ours.trial.recordings.get(stream.id) as Recording;
    const known = [
      ...(this.volatile.get(name) ?? []),
      ...this.errorTexts(stream),
      ...recording.unreadable,
    ];
    const verdict = await this.compare(stream, recording, known);
    if (verdict.status !== 'different') {
      return verdict;
    }
    // Scripts and calculations spread the clock and chance in ways that only running can tell.
    const again = await (this.secondRun ??= this.ours.runAgain(Date.now() + CLOCK_SHIFT));
    const other = again.recordings.get(stream.id);
    if (!again.success || !other) {
      return verdict;
    }
    const varying = await varyingFields(recording, other);
    if (!varying) {
      return { name, status: 'not compared', reason: 'its rows depend on the clock or on chance' };
    }
    return varying.length > 0 ? this.compare(stream, recording, [...known, ...varying]) : verdict;
  }

  /** Each version and language words its errors in its own way. */
  private errorTexts(stream: Stream): string[] {
    return this.ours.streams
      .filter(({ kind }) => kind === 'errors')
      .filter(
        (errors) =>
          errors === stream ||
          (errors.step !== stream.step && comesAfter(stream.step, errors.step)),
      )
      .map(({ step }) =>
        step.variables.expand(step.definition.errorHandling?.get('descriptions_valuename') ?? ''),
      );
  }

  private async compare(stream: Stream, ours: Recording, ignore: string[]): Promise<PartReport> {
    const { name } = stream.step;
    const theirs = await readRecorded(this.folder, stream);
    const leftOut = ours.count > 0 ? ours.layout.names.filter((one) => hasName(ignore, one)) : [];
    // Without rows, a side has no fields to speak of.
    const haveRows = ours.count > 0 && theirs.layout.width > 0;
    const columns = ours.count > 0 ? ours.layout.names : theirs.layout.names;
    const comparison = await compareInOrder(
      [
        () => ({ ...theirs.table(), ...(!haveRows && { columns }) }),
        () => ({ ...ours.table(), ...(!haveRows && { columns }) }),
      ],
      this.orders.get(name) ?? false,
      { ignore, most: this.most },
    );
    const reason = haveRows ? typeDifference(theirs.layout, ours.layout, ignore) : undefined;
    if (reason) {
      return { name, status: 'different', reason, comparison, leftOut };
    }
    if (comparison.equal && leftOut.length > 0 && leftOut.length === columns.length) {
      return { name, status: 'skipped', reason: 'all its fields are left out', leftOut };
    }
    return { ...partOf(name, comparison), leftOut };
  }
}
