import { describe, expect } from '@jest/globals';
import { step, transformation } from '../support/definitions';
import { outcomeOf, Sandbox } from '../support/sandbox';
import { script } from '../support/scripts';
import { errorOf, rowsOf } from '../support/steps';
import { gives, home, inClass, input, inScript, test, withJar } from './support';

const START = 'var Store = com.acme.Store; Store.clear();';

describe('the arrays and dates of a script', () => {
  const changedByBoth = (keep: string, raise: string, sum: string): string =>
    `var outer = new Store(), dates = [], bytes = [], ours = 0, i;
    for (i = 0; i < 100; i++) {
      dates[i] = new java.util.Date(0); bytes[i] = new java.lang.String('0').getBytes();
      ${keep}(dates[i]); ${keep}(bytes[i]);
    }
    ${raise}();
    for (i = 0; i < 100; i++) ours += dates[i].getTime() + bytes[i][0];
    ${raise}();
    for (i = 0; i < 100; i++) { dates[i].setSeconds(1); bytes[i][0] += 10; }
    out = ours + ' ' + ${sum}()`;

  gives(
    (code) => inScript(START + code),
    [
      [
        'stay alike in a static',
        changedByBoth('Store.share', 'Store.raise', 'Store.sum'),
        '5000 106200',
      ],
      [
        'stay alike in an object within another',
        changedByBoth('outer.inner().keep', 'outer.raiseWithin', 'outer.sumWithin'),
        '5000 106200',
      ],
      [
        'stay alike where Java made them',
        `var lent = []; for (var i = 0; i < 100; i++) lent[i] = Store.lend();
          Store.raise(); lent[50][0] *= 10; out = [Store.sum(), lent[40][0], Store.shared(60)[0]]`,
        '218,2,2',
      ],
      [
        'are up to date for built-in classes, also those that hold them',
        `var b = new java.lang.String('a').getBytes(), stream = new java.io.ByteArrayInputStream(b);
          var moved = new java.io.ByteArrayInputStream(b), reader = new java.io.DataInputStream(moved);
          Store.share(b); Store.raise(); out = stream.read(); Store.raise(); out += new java.lang.String(b);
          b[0] = 7; out += reader.readByte()`,
        '98c7',
      ],
      [
        'keep the nanoseconds of a Timestamp alike',
        `var t = new java.sql.Timestamp(0); Store.share(t); Store.show(); t.setNanos(5);
          out = String(Store.show()).slice(-11); t.setTime(0); out += t.getNanos()`,
        '.000000005]0',
      ],
    ],
  );

  test("stay alike where a plugin's class keeps them, among many that it drops", async () => {
    const code = `${START} var early = new java.lang.String('a').getBytes();
      var first = new com.own.Holder(early), second = new com.own.Holder(Store.lend());
      var third = new com.own.Holder(), i;
      Store.share(early); Store.share(third.bytes());
      for (i = 0; i < 200; i++) new com.own.Holder(Store.lend());
      Store.raise(); var said = [first.get(), second.get(), String(third)];
      Store.raise(); first.set(5); Store.raise();
      writeToLog('m', said + ' then ' + Store.shared(1)[0])`;
    const box = new Sandbox({
      't.ktr': transformation([input, script(code)]),
      'own/classes/com.own.Holder.js': `
        import { defineClass } from 'pan-kitchen/plugin';
        export default defineClass({
          effects: 'none',
          constructors: { '(byte[])': (bytes) => ({ bytes }), '()': () => ({ bytes: Int8Array.of(30) }) },
          methods: {
            'byte[] bytes()': ({ bytes }) => bytes,
            'int get()': ({ bytes }) => bytes[0],
            'void set(int)': ({ bytes }, value) => { bytes[0] = value; },
            'String toString()': ({ bytes }) => String(bytes[0]),
          },
        });`,
    });
    const ran = await box.pan('-file=t.ktr', '-plugins=own', `-kettlelib=${home.path('lib')}`);
    expect(ran.stdout + ran.stderr).toContain('98,2,31 then 6');
  });

  test('are up to date when they become fields', async () => {
    const code = `${START} var b = Store.lend(), d = new java.util.Date(0); Store.share(d);
      Store.raise(); Store.raise()`;
    const steps = [input, script(`${code}; var t = d.getTime()`, { b: 'Binary', t: 'Integer' })];
    expect(await rowsOf(steps, undefined, withJar())).toMatchObject([{ b: Buffer.of(3), t: 2 }]);
  });

  test('come back after the script has dropped them, and do not fill the JVM', async () => {
    const code = `var Store = com.acme.Store;
      if (typeof first == 'undefined') { first = true; Store.lend()[0] = 9; }
      com.acme.Tools.fill(java.lang.reflect.Array.newInstance(java.lang.Byte.TYPE, 3200));
      if (getProcessCount('r') % 10000 == 0 && Store.shared(0)[0] != 9) throw 'lost'`;
    const rows = step('rows', 'RowGenerator', { limit: 40_000 });
    const box = new Sandbox({ 't.ktr': transformation([rows, script(code)]) });
    const child = box.spawn('pan', ['-file=t.ktr', `-kettlelib=${home.path('lib')}`], {
      PAN_JAVA_OPTIONS: '-Xmx64m',
    });
    const { code: exit, stdout } = await outcomeOf(child);
    expect([exit, stdout]).toEqual([0, expect.stringContaining('W=40000')]);
  });
});

describe("a script's own array", () => {
  const others = (count: number): string =>
    `for (var i = 0; i < ${count}; i++) Tools.same([i, []]);`;

  gives(
    (code) => inScript(START + code),
    [
      [
        'is passed as it is now',
        `var a = ['x']; out += Tools.same(a); a.push(['y']); out += Tools.same(a)`,
        '[x][x, [y]]',
      ],
      [
        'is followed by an object that keeps it',
        `var names = [], t = new Tools(); t.setNames(names); names.push('a'); out = t.getNames()`,
        '[a]',
      ],
      [
        'can be read long after it has crossed, and keeps its last change when it is dropped',
        `var a = ['x']; Store.share(a); Store.share(['y']); ${others(10)} out += Store.show();
          a[0] = 'z'; a = null; ${others(16_000)} out += Store.show()`,
        '[[x], [y]][[z], [y]]',
      ],
    ],
  );

  test('is refused where Java has read what was outdated', async () => {
    const code = `${START} var a = ['x']; Store.share(a); ${others(10)} a[0] = 'y';
      try { Store.show(); } catch (e) {}`;
    expect(await errorOf([input, inScript(code)], undefined, withJar())).toContain(
      "changing a script's array that the JVM has kept, without passing it again, is not supported",
    );
  });
});

describe('the arrays and dates of a Java class', () => {
  gives(
    (code) => inClass(`Store.clear(); ${code}`),
    [
      [
        'stay alike within other arrays',
        `int[][] grid = new int[100][1]; Store.shareGrid(grid); Store.raise();
          int[] row = grid[50]; Store.raise(); row[0] *= 10; grid[51] = row; Store.raise();
          out = grid[49][0] + " " + grid[50][0] + " " + (grid[51] == row);`,
        '3 22 true',
      ],
      [
        'stay alike while a loop goes through them',
        `int[] numbers = new int[3]; Store.shareInts(numbers);
          for (int number : numbers) { out += number; Store.raise(); }`,
        '012',
      ],
      [
        'take what built-in methods write',
        `int[] numbers = { 3, 1, 2 }; Store.shareInts(numbers); Store.raise(); Arrays.sort(numbers);
          out = Store.show(); Store.raise(); System.arraycopy(numbers, 2, numbers, 0, 1); out += Store.show();`,
        '[[2, 3, 4]][[5, 4, 5]]',
      ],
      [
        'take the order of a sort that compares in the JVM',
        `Object[] colours = { Tools.Colour.GREEN, Tools.Colour.RED }; Store.share(colours);
          Arrays.sort(colours); out = Store.show();`,
        '[[RED, GREEN]]',
      ],
      [
        'stay behind their list, on either side',
        `String[] texts = { "a", "b" }; List list = Arrays.asList(texts); Store.shareTexts(texts);
          Store.raise(); out += list.get(0); Store.show(); list.set(1, "c"); out += Store.show();
          Store.clear(); String[] more = { "x" }; Store.share(Arrays.asList(more)); more[0] = "y";
          out += Store.show(); Store.shareTexts(more);`,
        'a+[[a+, c]][[y]]',
      ],
      [
        'cross once where a list of the same call holds them',
        `Date date = new Date(0); List list = new ArrayList(); list.add(date);
          out += Store.holds(date, list);`,
        'true',
      ],
    ],
  );
});
