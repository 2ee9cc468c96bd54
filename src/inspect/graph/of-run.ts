/** What a diagram shows of a run, and what it must not show. */
import { TransformationRun } from '../../core/engine/transformation-run';
import { maskSecrets } from '../../core/log/secrets';
import type { Run } from '../../core/run/run';
import type { RunStatistics } from '../../core/run/statistics';
import type { Diagram, Effort } from './diagram';

export function effortsOf(root: Run, statistics: RunStatistics): Effort[] {
  if (!(root instanceof TransformationRun)) {
    return statistics.entries
      .filter(({ file }) => file === root.definition.origin.label)
      .map(({ name, millis, errors }) => ({ name, millis, failed: errors > 0 }));
  }
  return root.definition.steps.flatMap(({ name }) => {
    const copies = root.copiesOf(name);
    const sum = (amount: (copy: (typeof copies)[number]) => number): number =>
      copies.reduce((total, copy) => total + amount(copy), 0);
    const rows = sum(({ counters, fanOut }) => counters.written / fanOut || counters.read);
    return copies.length > 0
      ? [
          {
            name,
            rows,
            millis: sum(({ task }) => task.busyMillis),
            failed: sum(({ errors }) => errors) > 0,
          },
        ]
      : [];
  });
}

/** Before rendering, since an escaped or wrapped secret would not be found. */
export function masked({ title, boxes, arrows, notes }: Diagram): Diagram {
  const copies = new Map(boxes.map((box) => [box, { ...box, name: maskSecrets(box.name) }]));
  return {
    title: maskSecrets(title),
    boxes: [...copies.values()],
    arrows: arrows.map(({ from, to, kind }) => ({
      from: copies.get(from) ?? from,
      to: copies.get(to) ?? to,
      kind,
    })),
    notes: notes.map((note) => ({ ...note, text: maskSecrets(note.text) })),
  };
}
