import type { TableUse } from '../core/model/table-use';
import { messageOf } from '../core/errors';
import { dateSourcesOf, useOf } from '../log-tables/date-range';
import { logTablesOf } from '../log-tables/log-table';
import type { Logger } from '../core/log/logger';
import { readOptions } from '../core/model/options';
import { loadType } from '../core/run/session';
import { Layout } from '../core/values/layout';
import type { Part, Survey } from './survey';

export interface PlacedUse {
  readonly place: string;
  /** None if not even the table is known. */
  readonly use?: TableUse;
  /** Why its columns may be lacking or have other types. */
  readonly doubt?: string;
}

/** The step where fields first become unknown on the way to this one, and why they do. */
function traceUnknown(part: Part, surveyed: Survey): { origin: Part; reason: string } {
  const { place, step } = part;
  const problem =
    surveyed.problems.find((found) => found.place === place) ??
    surveyed.problems.find((found) => !found.place);
  if (problem) {
    return { origin: part, reason: messageOf(problem.error) };
  }
  const incoming = surveyed.definition.kind === 'transformation' ? surveyed.definition.hops : [];
  for (const { from } of incoming.filter(({ to, enabled }) => enabled && to.name === step?.name)) {
    const before = surveyed.parts.find(({ name }) => name === from.name);
    const channels = step?.readsAsInfo(from.name)
      ? step.info(from.name).channels
      : (step?.input.channels ?? []);
    if (before && channels.some(({ from: sender, layout }) => sender === from.name && !layout)) {
      return traceUnknown(before, surveyed);
    }
  }
  const reason = step?.input.arriving
    ? 'its fields are known only at run time'
    : 'its inputs have different fields';
  return { origin: part, reason };
}

/** Why the fields that a step gives are not known, traced back to the step where that begins. */
export function whyUnknown(part: Part, surveyed: Survey): string {
  const { origin, reason } = traceUnknown(part, surveyed);
  return origin === part ? reason : `${origin.place}: ${reason}`;
}

/** Has any field that is asked for. */
const lenient = (layout: Layout): Layout => layout.derive((column) => column, { forgiving: true });

export async function usesOfPart(part: Part, surveyed: Survey): Promise<PlacedUse[]> {
  const { place, step, type, node } = part;
  const { session, variables } = surveyed.run;
  const placed = (uses: readonly TableUse[] = [], doubt?: string): PlacedUse[] =>
    uses.map((use) => ({ place, use, doubt }));
  try {
    if (!step) {
      const entry = await loadType(session.entries, type, 'job entry');
      return placed(entry.tables?.(readOptions(entry.options, node, variables)));
    }
    const isStandIn = step.definition.type !== type;
    if (isStandIn) {
      return [{ place, doubt: whyUnknown(part, surveyed) }];
    }
    if (!step.type.tables) {
      return [];
    }
    const { arriving } = step.input;
    const isSound = arriving && !surveyed.problems.some((problem) => problem.place === place);
    const input = arriving ?? Layout.EMPTY;
    return placed(
      step.type.tables(step.options, isSound ? input : lenient(input)),
      isSound ? undefined : whyUnknown(part, surveyed),
    );
  } catch (error) {
    return [{ place, doubt: messageOf(error) }];
  }
}

/**
 * The tables of a definition's steps or entries, its log tables, and those that its date range
 * reads.
 */
export async function usesOf(surveyed: Survey, log: Logger): Promise<PlacedUse[]> {
  const uses: PlacedUse[] = [];
  for (const part of surveyed.parts) {
    uses.push(...(await usesOfPart(part, surveyed)));
  }
  const tables = await logTablesOf(surveyed.run, {
    warn: ({ message }, place) =>
      log.warn(`${surveyed.definition.origin.label}, ${place}: ${message}`),
    fail: (error, place) => uses.push({ place, doubt: messageOf(error) }),
  });
  const sources = tables.some(({ isMain }) => isMain) ? dateSourcesOf(surveyed.run) : [];
  return [
    ...uses,
    ...tables.map(({ place, use }) => ({ place, use })),
    ...sources.map((source) => ({ place: source.role, use: useOf(source) })),
  ];
}

/** Whether fields are written into its columns. */
export function isTarget({ access, columns }: TableUse): boolean {
  return access !== 'read' && access !== 'delete' && columns !== undefined;
}
