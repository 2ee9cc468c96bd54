/** A failed run and its resumed run together do what one straight run does. */
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import fs from 'node:fs';
import { load } from '../../src';
import { History } from '../../src/cli/resume/history';
import { Recorder } from '../../src/cli/resume/recorder';
import { FORMAT, VERSION } from '../../src/cli/resume/records';
import { readState } from '../../src/cli/resume/state-file';
import { defineEntry, KettleError, text } from '../../src/core/job';
import { column, Layout } from '../../src/core/values';
import { setVariable } from '../../src/core/variables/scopes';
import { systemProperties } from '../../src/core/variables/system-properties';
import { Execution } from '../../src/library/execution';
import { createSession } from '../../src/library/session';
import { callEntry, entry, job, logEntry, type Tags } from '../support/definitions';
import { holds } from '../support/properties';
import { Sandbox } from '../support/sandbox';

type Handler = 'none' | 'abort' | 'alert and abort' | 'log';

/** An entry, and the branches after it. */
interface Part {
  kind: 'work' | 'rows' | 'false' | 'loop' | 'call' | 'call each';
  scope: 'PARENT_JOB' | 'ROOT_JOB' | 'JVM';
  handler: Handler;
  parallel: boolean;
  inner: Part | undefined;
  next: Part[];
}

function parts(depth: number, calls: number): fc.Arbitrary<Part> {
  const own = ['work', 'rows', 'false', 'loop'] as const;
  return fc.record({
    kind: fc.constantFrom(...own, ...(calls > 0 ? (['call', 'call each'] as const) : [])),
    scope: fc.constantFrom('PARENT_JOB', 'ROOT_JOB', 'JVM'),
    handler: fc.constantFrom('none', 'abort', 'alert and abort', 'log'),
    parallel: fc.constantFrom(false, false, true),
    inner: calls > 0 ? parts(1, calls - 1) : fc.constant(undefined),
    next: depth > 0 ? fc.array(parts(depth - 1, calls), { maxLength: 2 }) : fc.constant([]),
  });
}

/** Each entry notes the variable of the one before it, which no other branch can change. */
function writeJobs(box: Sandbox, root: Part): void {
  let serial = 0;
  function write(file: string, first: Part, seen: string): void {
    const entries: Tags[] = [];
    const hops: string[] = [];
    const add = (hop: string, tags: Tags): string => {
      entries.push(tags);
      hops.push(`${hop} ${tags.name}`);
      return tags.name;
    };
    const work = (tags: Tags) => entry(`e${serial++}`, 'WORK', tags);
    function handle(name: string, handler: Handler): void {
      if (handler === 'log') {
        add(`${name} !>`, logEntry(`e${serial++}`, ''));
      } else if (handler !== 'none') {
        const alerts = handler !== 'abort';
        const hop = alerts ? `${add(`${name} !>`, work({ kind: 'alert' }))} >` : `${name} !>`;
        add(hop, entry(`e${serial++}`, 'ABORT'));
      }
    }
    function place(
      hop: string,
      { kind, scope, handler, parallel, inner, next }: Part,
      before: string,
    ): void {
      let name: string;
      let variable = before;
      if (inner && kind.startsWith('call')) {
        const called = `job${serial++}.kjb`;
        write(called, inner, before);
        name = add(
          hop,
          callEntry(`e${serial++}`, `\${DIR}/${called}`, { exec_per_row: kind !== 'call' }),
        );
      } else {
        name = add(hop, work({ kind: kind === 'rows' ? kind : 'work', scope, before }));
        variable = name;
      }
      handle(name, handler);
      let onward = `${name} >`;
      if (kind === 'false') {
        onward = `${add(onward, work({ kind: 'false' }))} !>`;
      } else if (kind === 'loop') {
        const body = add(onward, work({ kind: 'count', before: name }));
        const again = add(`${body} >`, work({ kind: 'again', before: name }));
        hops.push(`${again} > ${body}`);
        onward = `${again} !>`;
      }
      const fork = add(onward, entry(`e${serial++}`, 'SUCCESS', { parallel }));
      next.forEach((part) => place(`${fork} >`, part, variable));
    }
    place('START >', first, seen);
    box.write(file, job(entries, hops));
  }
  write('main.kjb', root, 'none');
}

const LAYOUT = new Layout([column('n', 'String')]);
type Mishap = 'fails' | 'is stopped' | 'is killed';

/** Runs the job under -resume. The mishap strikes as the entry of that number begins. */
async function attempt(box: Sandbox, mishap?: Mishap, at = -1) {
  const file = box.path('state');
  const done: string[] = [];
  let begun = 0;
  let killed: { state: Buffer; done: string[] } | undefined;
  const type = defineEntry({
    title: '',
    summary: '',
    traits: { effects: 'writes', state: 'none', placement: 'with-run' },
    options: { kind: text('kind'), scope: text('scope'), before: text('before') },
    async run({ options: { kind, scope, before }, entry: self, result }) {
      const seen = self.run.variables.get(before) ?? '';
      if (kind === 'alert') {
        setVariable(self, 'ROOT_JOB', 'alerted', 'Y');
        return true;
      }
      if (kind === 'false' || kind === 'again') {
        return kind === 'again' && !seen.endsWith('++');
      }
      if (begun++ === at) {
        if (mishap === 'is killed') {
          killed = { state: fs.readFileSync(file), done: finishedIn(done, file) };
        }
        if (mishap !== 'fails') {
          self.run.root.stop();
        }
        throw new KettleError('mishap');
      }
      const rows = result.rows.map(({ row }) => row[0]).join();
      const alerted = mishap ? '' : (self.run.variables.get('alerted') ?? '');
      done.push(`${self.name} saw ${seen} and ${rows}${alerted}`);
      if (kind === 'count') {
        setVariable(self, 'PARENT_JOB', before, `${seen}+`);
      } else {
        setVariable(self, scope as any, self.name, `${self.name}:${rows}`);
      }
      if (kind === 'rows') {
        result.rows = ['a', 'b'].map((n) => ({ layout: LAYOUT, row: [self.name + n] }));
      }
      return true;
    },
  });
  const header = {
    format: FORMAT,
    version: VERSION,
    job: 'test',
    parameters: {},
    arguments: [],
    waiting: [],
  };
  const recorder = new Recorder(file, header, new History(readState(file)?.records ?? []));
  const base = createSession();
  const entries = { ...base.entries, WORK: async () => ({ default: type }) };
  const session = { ...base, entries, onRun: (run: any) => recorder.follow(run) };
  systemProperties.clear();
  systemProperties.set('DIR', box.dir);
  const execution = new Execution(await load(box.path('main.kjb')), {}, session as any);
  const { success } = await execution.run();
  recorder.close();
  if (success) {
    fs.rmSync(file);
  } else if (killed) {
    fs.writeFileSync(file, killed.state);
  }
  return { success, done: killed?.done ?? done };
}

/** An entry of another branch may have done its work, and be killed before it has ended. */
function finishedIn(done: string[], file: string): string[] {
  const names = (readState(file)?.records ?? []).flatMap((one) =>
    one.type === 'entry' ? [one.entry[0]] : [],
  );
  return done.filter((line) => {
    const at = names.indexOf(line.split(' ')[0]);
    return at >= 0 && names.splice(at, 1);
  });
}

test('whichever entry fails, is stopped or is killed, each finishes once, as in a straight run', async () => {
  const box = new Sandbox();
  await holds(
    fc.asyncProperty(parts(2, 2), async (root) => {
      writeJobs(box, root);
      const straight = await attempt(box);
      expect(straight.success).toBe(true);
      fc.pre(straight.done.length <= 12);
      for (const at of straight.done.keys()) {
        for (const mishap of ['fails', 'is stopped', 'is killed'] as const) {
          const first = await attempt(box, mishap, at);
          // As in Kettle, a later branch makes up for a failure that ends in Write to log.
          if (first.success && mishap === 'fails' && JSON.stringify(root).includes('"log"')) {
            continue;
          }
          const second = await attempt(box);
          const done = [...first.done, ...second.done].sort();
          expect({ mishap, at, ends: [first.success, second.success], done }).toEqual({
            mishap,
            at,
            ends: [false, true],
            done: straight.done.toSorted(),
          });
        }
      }
    }),
    20,
  );
}, 3_000_000);
