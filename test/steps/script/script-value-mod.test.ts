import { expect, test } from '@jest/globals';
import {
  grid,
  script as scriptStep,
  type Tags,
  texts,
  transformation,
} from '../../support/definitions';
import { Sandbox } from '../../support/sandbox';
import { script } from '../../support/scripts';
import { errorOf, rowsOf } from '../../support/steps';

const people = grid('in', { name: 'String', id: 'Integer' }, [
  ['Ann', 1],
  ['Bob', '9007199254740993'],
]);

async function valueOf(
  source: string | string[],
  type = 'String',
  tags: Tags = {},
): Promise<unknown> {
  return (await rowsOf([people, script(source, { out: type }, tags)]))[0].out;
}

test.each([
  ['var out = name == name.toString() + "" && name != new String(name)', 'true'],
  ['var a = name; var out = typeof a + (a === "Ann")', 'objectfalse'],
  ['var a = new java.lang.String("x"), b = new java.lang.String("x"); var out = a == b', 'true'],
  ['var out = rowMeta.getString(row, 0).substr(1).replace(/n/g, "m")', 'mm'],
  ['const k = 2; let out = k * id', '2'],
  ['var twice = function (x) x * 2; out = twice(4)', '8'],
  ['if (id) { function f() { return 1 } }\nvar out = f()\nvar other', '1'],
  [
    'var out = parseInt("0x1f") + " " + parseInt("017") + " " + parseInt(8) + " " + parseInt("0.5")',
    '31 15 8 0',
  ],
  ['var out = new Date(0)', 'Thu Jan 01 1970 00:00:00 GMT-0000 (UTC)'],
  [
    'importPackage(java.util); importClass(java.text.DecimalFormat); var l = new ArrayList(); l.add("a"); out = l + new DecimalFormat("00").format(id + 0)',
    '[a]01',
  ],
  [
    'with (new JavaImporter(java.util)) out = new TreeSet(["b", "a"]) instanceof java.util.Set',
    'true',
  ],
  [
    'var out = ""; for each (var part in new java.lang.String("a,b").split(",")) out += part.length()',
    '11',
  ],
  [
    'try { java.lang.Long.parseLong("x") } catch (e if e.javaException instanceof java.lang.NumberFormatException) { out = e.javaException.getMessage() }',
    'For input string: "x"',
  ],
  [
    'java.lang.Thread.sleep(1); out = java.time.LocalDate.parse("2020-01-31").plusMonths(1)',
    '2020-02-29',
  ],
  ['eval("var out = name + id")', 'Ann1'],
  [
    'var c = java.util.Calendar.getInstance(); c.set(2021, 0, 31); c.set(c.MONTH, 1); c.set(c.DATE, 2); out = date2str(c.time, "yyyyMMdd")',
    '20210202',
  ],
  [
    'var d = str2date("2021-01-01", "yyyy-MM-dd"); out = [dateDiff(d, dateAdd(d, "wd", 6), "d"), dateDiff(d, dateAdd(d, "w", 2), "wd"), quarter(d), getDayNumber(d, "w"), date2str(getFiscalDate(d, "01.07."), "yyyyMMdd")]',
    '10,10,1,6,20210704',
  ],
  [
    'out = [num2str(1234.5, "#,##0.00", "de"), str2num("1,234.5x"), decode(2, 1, "a", 2, "b"), decode(name, "Ann", 1, 0), LuhnCheck("79927398713")].join(" ")',
    '1.234,50 1234.5 b 0 true',
  ],
  [
    'var x = <a xmlns:n="u"><n:b c="1">t</n:b></a>, n = new Namespace("u"); out = x.n::b.@c + x.*::b + x..@c + x.@["none"].length()',
    '1t10',
  ],
  [
    'var x = <a/>; x.b.c = "<"; x.@id = id; x.appendChild(<name>{name}</name>); delete x.none; out = x.toXMLString() + x.name + x.name()',
    '<a id="1">\n  <b>\n    <c>&lt;</c>\n  </b>\n  <name>Ann</name>\n</a>Anna',
  ],
  [
    'var x = <a><p><k>1</k><v>x</v></p><p><k>2</k><v>y</v></p></a>; out = x.p.(k == 2).v + (x.none == undefined)',
    'ytrue',
  ],
])('%s', async (source, expected) => {
  expect(await valueOf(source)).toBe(expected);
});

test('an Integer beyond 53 bits keeps its digits when it is only passed on', async () => {
  const rows = await rowsOf([people, script('var out = id', { out: 'Integer' })]);
  expect(rows[1].out).toBe(9007199254740993n);
});

test('a write to row changes the field, and a tab can be loaded', async () => {
  const rows = await rowsOf([
    people,
    script([
      'row[0] = shout(name)',
      'LoadScriptFromTab("tab3")',
      '',
      'function shout(x) { return x + "!" }',
    ]),
  ]);
  expect(rows.map(({ name }) => name)).toEqual(['Ann!', 'Bob!']);
});

test('changes to standard objects stay within the step', async () => {
  expect(
    await valueOf('String.prototype.shout = function () { return this + "!" }; out = name.shout()'),
  ).toBe('Ann!');
  expect(await valueOf('out = typeof "".shout')).toBe('undefined');
});

test('compatibility mode changes fields through the row', async () => {
  const rows = await rowsOf([
    people,
    script(
      'row.searchValue("NAME").lower().rpad(4, "."); out = row.getValue(1)',
      { out: 'String' },
      { compatible: true },
    ),
  ]);
  expect(rows[0]).toEqual({ name: 'ann.', id: 1, out: ' 1' });
});

test('the step Script has plain values and refuses other languages', async () => {
  expect(await valueOf('out = name === "Ann"', 'Boolean', { type: 'Script' })).toBe(true);
  expect(
    await errorOf([people, script('x = 1', {}, { type: 'Script', name: 'a.groovy' })]),
  ).toContain('"groovy" is not supported');
});

test.each([
  [
    ['var a = 1;\nfor each (var b in [1])\n  nowhere()'],
    'row 1: script line 3: ReferenceError: nowhere is not defined',
  ],
  [['f()', '\nfunction f() {\n  throw "no" }'], 'row 1: start script line 3: no'],
  [['1', '', '\nsubstr("a", 5)'], 'end script line 2: StringIndexOutOfBoundsException'],
  [['eval("1");\nvar x = <a>\n{1}</a>;\nupper()'], 'script line 4: upper needs 1 argument, not 0'],
  [['\nask()', 'function ask() {\n\n fireToDB("none", "select 1") }'], 'start script line 3: '],
  [['\n\nvar x = (;'], 'script line 3: syntax error'],
  [['if (id > 1) seen = 1;\nseen'], 'row 1: script line 2: ReferenceError: seen is not defined'],
])('an error gives the line of %j', async (texts, message) => {
  expect(await errorOf([people, script(texts)])).toContain(message);
});

test.each([
  ['new com.example.Thing()', 'the Java class com.example.Thing'],
  ['Packages.tools.run()', 'the Java class tools.run'],
  ['java.lang.System.exit(1)', 'the Java member java.lang.System.exit'],
  ['var t = _step_.getTrans(); t.getRepository()', 'the Java method getRepository'],
  ['importPackage(com.example); new Thing()', 'the Java class Thing'],
  ['[1].map(function () { fireToDB("db", "select 1") })', 'fireToDB waits for a server'],
])('%s is refused before anything runs', async (source, message) => {
  const sandbox = new Sandbox();
  const error = await errorOf(
    [people, script([`\n${source}`, `touch("${sandbox.path('ran')}")`])],
    undefined,
    sandbox,
  );
  expect(error).toContain(`script line 2: ${message}`);
  expect(sandbox.exists('ran')).toBe(false);
});

test('a field may have the name of a package', async () => {
  const [{ out }] = await rowsOf([
    grid('in', { org: 'String' }, [['a']]),
    script('out = org.toUpperCase().length + org.Missing', { out: 'String' }),
  ]);
  expect(out).toBe('NaN');
});

test('fireToDB waits for its rows, also within functions', async () => {
  const sandbox = new Sandbox();
  const connection = {
    name: 'db',
    type: 'SQLITE',
    access: 'Native',
    database: sandbox.path('test.db'),
  };
  const steps = [
    people,
    script(
      [
        'var a = 1\nout = ask("select \'" + name + "\', 2")[0].join()',
        'function ask(sql) { return fireToDB("db", sql) }',
      ],
      { out: 'String' },
    ),
  ];
  const { output, errors } = await sandbox.run(transformation(steps, undefined, { connection }), {
    tap: 'js',
  });
  expect([errors, output.map(({ out }) => out)]).toEqual([[], ['Ann,2', 'Bob,2']]);
});

test('sendMail and execProcess reach the outside', async () => {
  const { SMTPServer } = await import('smtp-server');
  let mail = '';
  const server = new SMTPServer({
    authOptional: true,
    disabledCommands: ['STARTTLS'],
    disableReverseLookup: true,
    onData: (stream, _, done) => void stream.on('data', (part) => (mail += part)).on('end', done),
  });
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  const sandbox = new Sandbox(
    {},
    { 'mail.smtp.port': String((server.server.address() as any).port) },
  );
  const source =
    'sendMail("127.0.0.1", "a@example.com", "b@example.com", "Sum", execProcess("node -p 40+2"))';
  await rowsOf([people, script(['', '', source])], undefined, sandbox).finally(() =>
    server.close(),
  );
  expect(mail).toMatch(/Subject: Sum[^]*\r\n\r\n42/);
});

test('-timeout ends an endless script', async () => {
  const sandbox = new Sandbox();
  const file = sandbox.write(
    'a.ktr',
    transformation([people, script('for (;;) try { while (true); } catch (e) {}')]),
  );
  expect((await sandbox.pan(`-file=${file}`, '-timeout=300ms')).code).toBe(124);
});

test('nothing that a script prints is lost when the process ends', async () => {
  const printing = scriptStep(
    "for (var n = 0; n < 30000; n++) java.lang.System.out.println('line ' + n);",
  );
  const box = new Sandbox({ 'a.ktr': transformation([texts('a'), printing]) });
  const { stdout } = await box.pan('-file=a.ktr', '-level=Nothing');
  expect(stdout.split('\n').slice(-2)).toEqual(['line 29999', '']);
  expect(stdout.split('\n')).toHaveLength(30_001);
});
