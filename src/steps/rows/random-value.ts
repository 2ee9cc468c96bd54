import { randomBytes, randomUUID } from 'node:crypto';
import { choice, defineStep, eachRow, list, oneRow, text } from '../../core/engine';
import { column, type Value, type ValueType } from '../../core/values';

/** From 15 October 1582 to 1970, in units of 100 nanoseconds. */
const UUID_EPOCH = 122_192_928_000_000_000n;
let lastTick = 0n;

/** Version 1, with random bits in the place of a network address. */
function timeUuid(): string {
  const now = BigInt(Date.now()) * 10_000n + UUID_EPOCH;
  lastTick = now > lastTick ? now : lastTick + 1n;
  const time = lastTick.toString(16).padStart(15, '0');
  return `${time.slice(7)}-${time.slice(3, 7)}-1${time.slice(0, 3)}${randomUUID().slice(18)}`;
}

interface Kind {
  readonly type: ValueType;
  readonly length: number;
  readonly make: () => Value;
}

const bits = (count: number): number => Math.floor(Math.random() * 2 ** count);
const hexOf = (bytes: number): Kind => ({
  type: 'String',
  length: 100,
  make: () => randomBytes(bytes).toString('hex'),
});

const KINDS: Readonly<Record<string, Kind>> = {
  'random number': { type: 'Number', length: 10, make: Math.random },
  'random integer': { type: 'Integer', length: 10, make: () => bits(32) | 0 },
  'random string': {
    type: 'String',
    length: 13,
    make: () => ((BigInt(bits(31)) << 32n) + BigInt(bits(32))).toString(32),
  },
  'random uuid': { type: 'String', length: 36, make: timeUuid },
  'random uuid4': { type: 'String', length: 36, make: () => randomUUID() },
  'random machmacmd5': hexOf(16),
  'random machmacsha1': hexOf(20),
};

export default defineStep({
  title: 'Generate random value',
  summary: 'Adds random numbers, texts or UUIDs, or gives one row of them if it has no input.',
  traits: ({ fields }) => ({
    effects: 'none',
    state: 'none',
    placement: 'anywhere',
    volatileFields: fields.map(({ name }) => name),
  }),
  options: {
    fields: list('fields/field', { name: text('name'), kind: choice('type', Object.keys(KINDS)) }),
  },
  prepare({ options, input, step }) {
    const kinds = options.fields.map(({ name, kind }) => ({ name, ...KINDS[kind] }));
    const layout = input.append(
      ...kinds.map(({ name, type, length }) =>
        column(name, type, { length, precision: type === 'Number' ? 5 : 0 }),
      ),
    );
    if (!step.hasInput) {
      return oneRow(layout, step, () => kinds.map(({ make }) => make()));
    }
    return eachRow(layout, (row, emit) => {
      for (const { make } of kinds) {
        row.push(make());
      }
      emit(row);
    });
  },
});
