import { describe, expect } from '@jest/globals';
import { grid, step, type Tags, transformation } from '../support/definitions';
import { outcomeOf, printed, Sandbox } from '../support/sandbox';
import { HEAD, java, script } from '../support/scripts';
import { errorOf, rowsOf } from '../support/steps';
import { gives, home, inClass, inExpression, input, inScript, test, withJar } from './support';

describe('a script', () => {
  gives(inScript, [
    [
      'picks overloads as Rhino does',
      `out = [1, 'a', new Date(), new Tools()].map(function (x) { return Tools.kind(x); })
        + Tools.join('-', 'a', s)`,
      'double,String,Date,Objecta-abc',
    ],
    [
      'reads and sets fields and properties',
      `var t = new Tools('x'); t.count = Tools.LIMIT; t.label += '!'; Tools.mode = 'new';
        out = t + Tools.mode + Tools.Colour.RED + (t.add('a') == t) + (t instanceof Tools)`,
      'x![][1, 2, 3]7newREDtruetrue',
    ],
    [
      'passes values exactly',
      `out = [Tools.boxed(n), Tools.half(new java.math.BigDecimal('0.10')),
        Tools.same('\\ud800é').charCodeAt(0), Tools.show(java.time.LocalDate.of(2021, 3, 4)),
        Tools.show(java.sql.Timestamp.valueOf('2021-03-04 05:06:07.123456789')),
        Tools.same(s) === s, Tools.same(null)].join('|')`,
      '9007199254740993|0.05|55296|java.time.LocalDate 2021-03-04|' +
        'java.sql.Timestamp 2021-03-04 05:06:07.123456789|true|',
    ],
    [
      'sees what a call changes in its arguments',
      `var d = new java.util.Date(0), b = new java.lang.String('ab').getBytes(), m = new java.util.TreeMap();
        m.put('a', 1); var keys = m.keySet(); Tools.postpone(d); Tools.fill(b); Tools.collect(m);
        out = [d.getTime(), b[1], m, m.size(), keys].join('|')`,
      '1000|-2|{a=1.0, b=2}|2|[a, b]',
    ],
    [
      'shares the lists and arrays that an object keeps',
      `var t = new Tools(), list = new java.util.ArrayList(); list.add('c'); t.setNames(list);
        list.add('b'); t.add('a'); t.getNames().add('d'); java.util.Collections.sort(list);
        t.getNumbers()[1] = 9;
        var bytes = new java.lang.String('....').getBytes(), buffer = java.nio.ByteBuffer.wrap(bytes);
        buffer.putShort(0x4142); out = t + list.get(3) + new java.lang.String(bytes)`,
      'none[a, b, c, d][1, 9, 3]0dAB..',
    ],
    [
      "lets our classes read the JVM's containers and calendars",
      `var json = new org.json.simple.JSONObject(), names = new Tools().add('a').getNames();
        json.put('k', names); var past = java.util.Calendar.getInstance(); past.setTimeInMillis(0);
        out = json.toJSONString() + java.util.Calendar.getInstance().after(Tools.same(past))
          + java.util.Objects.equals(java.util.Arrays.asList('a'), names)`,
      '{"k":["a"]}truetrue',
    ],
    [
      'catches exceptions',
      `try { Tools.fail('no'); } catch (e) {
        out = e + '|' + e.javaException.getCode() + (e.javaException instanceof java.io.IOException); }`,
      'JavaException: com.acme.Tools$Refused: no|42true',
    ],
    [
      'imports classes, also of the JDK',
      `importPackage(java.util.zip); importClass(java.text.MessageFormat);
        var sum = new CRC32(); sum.update(new java.lang.String(s).getBytes());
        out = sum.getValue() + MessageFormat.format(' {0}', [s])`,
      '891568578 abc',
    ],
    ['passes a class', 'out = java.util.EnumSet.allOf(Tools.Colour)', '[RED, GREEN]'],
    [
      'has the encoder that Java 9 dropped',
      `out = new Packages.sun.misc.BASE64Encoder().encode(new java.lang.String(s).getBytes())`,
      'YWJj',
    ],
    [
      'uses equal objects as one key',
      `var m = new java.util.HashMap(); m.put(java.time.YearMonth.of(2021, 3), 'found');
        out = m.get(java.time.YearMonth.parse('2021-03')) + m.get(java.time.YearMonth.of(2021, 4))`,
      'foundnull',
    ],
    [
      'shares system properties',
      `java.lang.System.setProperty('acme', 'ours');
        out = Tools.swap('acme') + ', ' + java.lang.System.getProperty('acme')`,
      'ours, from the jar',
    ],
    [
      'gets from our classes to those of the JVM',
      `java.lang.Class.forName('com.acme.Tools');
        out = java.time.Instant.ofEpochMilli(0).atZone(java.time.ZoneOffset.UTC)
          .format(java.time.format.DateTimeFormatter.ISO_OFFSET_DATE_TIME)
          + java.time.LocalDate.of(2021, 3, 4).getDayOfWeek()`,
      '1970-01-01T00:00:00ZTHURSDAY',
    ],
  ]);

  for (const [code, message] of [
    ['Tools.run(function () {})', 'the method run(Object) of com.acme.Tools is not supported'],
    ['Tools.same({})', "passing a script's own object or function to the JVM is not supported"],
    ['Tools.same(new java.util.Random())', 'passing a java.util.Random to the JVM'],
    ['Tools.quit()', 'Java has ended during the call'],
  ]) {
    test(`cannot catch the refusal of ${code}`, async () => {
      const steps = [input, inScript(`try { ${code} } catch (e) {}`)];
      expect(await errorOf(steps, undefined, withJar())).toContain(message);
    });
  }
});

describe('a Java expression', () => {
  gives(inExpression, [
    [
      'picks overloads by type',
      'com.acme.Tools.kind(1) + com.acme.Tools.kind(1L) + com.acme.Tools.kind(s) + com.acme.Tools.next(n)',
      'intlongString9007199254740994',
    ],
    ['calls the JDK', 'new java.net.URI("http://example.org/" + s).getPath()', '/abc'],
  ]);
});

test('a field of an expression may have the name of a class in java.lang', async () => {
  const steps = [grid('in', { Package: 'String' }, [[' a']]), inExpression('Package.trim()')];
  expect((await rowsOf(steps))[0].out).toBe('a');
});

describe('a Java class', () => {
  gives(inClass, [
    [
      'uses objects, fields and enumerations',
      `Tools t = new Tools("x").add("b").add("a"); t.count += Tools.LIMIT; t.getNumbers()[0]++;
        List<String> names = t.getNames(); names.add("c"); names.remove(0); Collections.sort(names);
        for (String name : names) out += name;
        switch (Tools.Colour.valueOf("GREEN")) { case RED: out += "red"; break; case GREEN: out += "green"; }
        out += t + " " + (Tools.same(t) == t) + (Long) Tools.same(5L) + Tools.boxed(null) + names.size();`,
      'acgreenx[a, c][2, 2, 3]7 true5null2',
    ],
    [
      'shares an array with an object that was never handed it',
      `int[] numbers = { 1 }; Tools t = new Tools(); Tools.keep(numbers); numbers[0] = 5;
        out = t.keptFirst() + " " + numbers[0];`,
      '5 6',
    ],
    [
      'catches and throws exceptions',
      `try { Tools.fail("no"); } catch (IOException e) { out = e.getMessage() + ((Tools.Refused) e).getCode(); }
        try { throw new Tools.Refused("own"); } catch (Tools.Refused e) { out += e; }
        try { java.security.MessageDigest.getInstance("none"); }
        catch (java.security.GeneralSecurityException e) { out += "!"; }`,
      'no42com.acme.Tools$Refused: own!',
    ],
    [
      'joins our streams to those of the JVM',
      `ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (Writer writer = new OutputStreamWriter(new GZIPOutputStream(bytes), "UTF-8")) { writer.write("é\\nb"); }
        InputStream packed = new ByteArrayInputStream(bytes.toByteArray());
        BufferedReader reader = new BufferedReader(new InputStreamReader(new GZIPInputStream(packed), "UTF-8"));
        for (String line; (line = reader.readLine()) != null;) out += line + ";";`,
      'é;b;',
    ],
    [
      'takes the system properties for Properties',
      `Properties all = System.getProperties(); all.setProperty("acme", "set");
        out = System.getProperty("acme") + all.getProperty("user.country");`,
      'setUS',
    ],
  ]);
});

describe('the command', () => {
  const boxWith = (steps: Tags[]) => new Sandbox({ 't.ktr': transformation(steps) });
  const lib = `-kettlelib=${home.path('lib')}`;
  const calling = [input, inScript('Tools.shout(20000)')];

  test('prints what the jar prints, and does not run it in a preview', async () => {
    const box = boxWith(calling);
    const { code, stdout } = await box.pan('-file=t.ktr', lib);
    expect([code, stdout.split('a line from the jar').length - 1]).toEqual([0, 20000]);
    expect((await box.pan('-file=t.ktr', lib, '-preview=js')).stdout).not.toContain('a line');
  });

  test('-check tells whether a class is found, and counts the file as runnable', async () => {
    const box = boxWith([input, inExpression('com.acme.Tools.kind(s)'), inScript('')]);
    const check = async (...args: string[]) =>
      JSON.parse((await box.pan('-check', '-json', 't.ktr', ...args)).stdout);
    const both = (severity: string, text: string) => ({
      runnable: true,
      findings: Array(2).fill({ severity, code: 'jvm', message: expect.stringContaining(text) }),
    });
    expect(await check(lib)).toMatchObject(both('info', 'uses com.acme.Tools in the JVM'));
    expect(await check()).toMatchObject(both('warning', 'com.acme.Tools is neither in the JDK'));
  });

  for (const [kind, code] of Object.entries({
    script: script(`var a = new com.acme.One(); a.go(); com.acme.Two.go(a); new JavaAdapter()`),
    expression: inExpression('com.acme.One.go() + com.acme.Two.go() + "a".codePoints()'),
    class: java(`import com.acme.One; One one; One make() { return one; }
      ${HEAD} { one.go(); com.acme.Two.go(make()); "a".codePoints(); return false; }`),
  })) {
    test(`-check goes on past the missing classes of a ${kind}`, async () => {
      const { stdout } = await boxWith([input, code]).pan('-check', '-json', 't.ktr');
      const finding = (code: string, text: RegExp) => ({
        code,
        message: expect.stringMatching(text),
      });
      expect(JSON.parse(stdout)).toMatchObject({
        runnable: false,
        findings: [
          finding('unsupported', /JavaAdapter|codePoints/),
          finding('jvm', /com\.acme\.One is neither/),
          finding('jvm', /com\.acme\.Two is neither/),
        ],
      });
    });
  }

  test('needs no Java for our own classes, and names the remedies for others', async () => {
    const run = (code: string) =>
      outcomeOf(
        boxWith([input, script(code)]).spawn('pan', ['-file=t.ktr'], { PAN_JAVA_HOME: '/none' }),
      );
    expect((await run('importPackage(java.util); var Name = new ArrayList()')).code).toBe(0);
    const { code, stdout, stderr } = await run('new java.util.zip.CRC32()');
    expect(code).not.toBe(0);
    expect(stdout + stderr).toMatch(/CRC32 is not built in, so it needs Java.*docs\/plugins.md/);
  });

  test('tells why Java does not start', async () => {
    const child = boxWith(calling).spawn('pan', ['-file=t.ktr', lib], {
      PAN_JAVA_OPTIONS: '-Xmx1q',
    });
    const { stdout, stderr } = await outcomeOf(child);
    expect(stdout + stderr).toContain('Java cannot be started: Invalid maximum heap size');
  });

  test('stops during a long call', async () => {
    const child = boxWith([input, inScript('Tools.hang()')]).spawn('pan', ['-file=t.ktr', lib]);
    const outcome = outcomeOf(child);
    await printed(child, 'hanging');
    child.kill('SIGTERM');
    expect((await outcome).code).toBe(143);
  });

  test('releases the objects of 100,000 rows, which together would fill the JVM five times', async () => {
    const rows = step('rows', 'RowGenerator', { limit: 100_000 });
    const box = boxWith([rows, inScript('Tools.weighing(3200)')]);
    const child = box.spawn('pan', ['-file=t.ktr', lib], { PAN_JAVA_OPTIONS: '-Xmx64m' });
    const { code, stdout } = await outcomeOf(child);
    expect([code, stdout]).toEqual([0, expect.stringContaining('W=100000')]);
  });
});
