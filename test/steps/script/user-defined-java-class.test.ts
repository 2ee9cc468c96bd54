import { expect, test } from '@jest/globals';
import { entry, grid, job, step, textOutput, transformation } from '../../support/definitions';
import { Sandbox } from '../../support/sandbox';
import { HEAD, java } from '../../support/scripts';
import { errorOf, rowsOf } from '../../support/steps';

const words = grid('in', { word: 'String' }, [['pear'], ['fig'], ['apple']]);
/** `body` gives a String from the list `words`. */
const gathering = (body: string, members = '') => `import java.util.*; import java.io.*;
  List<String> words = new ArrayList<String>(); ${members}
  String result() throws Exception { ${body} }
  boolean read() throws KettleException { Object[] r = getRow(); return r != null && words.add(get(Fields.In, "word").getString(r)); }
  ${HEAD} { if (read()) return true; putRow(data.outputRowMeta, new Object[] { result() }); setOutputDone(); return false; }`;

test.each([
  [
    'int[] n = new int[3]; int i = 0; n[i++] += 5; n[i]--; long s = 0; for (int v : n) s += v * 1.5; return s + " " + i++ + ++i;',
    '',
    '5 13',
  ],
  [
    'String s = ""; outer: for (int i = 0, j = 9; ; i++, j--) { switch (i) { case 0: int k = 1; continue outer; case 1: k = 2; s += k; default: s += j; if (i > 1) break outer; } } return s;',
    '',
    '287',
  ],
  [
    'int i = 0; do i++; while (i < 3); while (i < 5) { i++; } if (i == 4) return "no"; else if (i == 5) return "five"; return null;',
    '',
    'five',
  ],
  [
    'try { String s = null; s.trim(); } catch (IOException | NullPointerException e) { words.add(e.getClass().getSimpleName()); } finally { words.remove(0); } return words.toString();',
    '',
    '[fig, apple, NullPointerException]',
  ],
  [
    'Collections.sort(words, new Comparator<String>() { public int compare(String a, String b) { return a.length() - b.length(); } }); return String.join("<", words);',
    '',
    'fig<pear<apple',
  ],
  [
    'Map<String, Integer> m = new TreeMap(); for (String w : words) m.put(w, w.length()); int sum = 0; for (Map.Entry e : m.entrySet()) sum += (Integer) e.getValue(); return m + " " + sum;',
    '',
    '{apple=5, fig=3, pear=4} 12',
  ],
  [
    'for (Iterator i = words.iterator(); i.hasNext(); ) if (((String) i.next()).contains("p")) i.remove(); return "" + words;',
    '',
    '[fig]',
  ],
  [
    'return new Pair(2) + " " + new Pair().size() + Pair.made + all(1, 2L);',
    'static class Pair { static int made; int n; Pair() { this(7); } Pair(int n) { this.n = n; made++; } int size() { return n; } public String toString() { return "#" + n; } } static int all(Object... v) { return v.length; }',
    '#2 722',
  ],
  [
    'return prefix + LIMITS[1];',
    'static final long[] LIMITS = { 1, 2 }; String prefix; public boolean init(StepMetaInterface a, StepDataInterface b) { prefix = getStepname(); return parent.initImpl(a, b); }',
    'java2',
  ],
  [
    'Thread.sleep(1); try (ByteArrayOutputStream o = new ByteArrayOutputStream()) { o.write(65); return o.toString(); }',
    '',
    'A',
  ],
])('%s', async (body, members, out) => {
  expect(await rowsOf([words, java(gathering(body, members))])).toEqual([{ out }]);
});

test('a normal class serves the transform class', async () => {
  const helpers = { Util: 'public static String twice(String s) { return s + s; }' };
  expect(
    await rowsOf([
      words,
      java(gathering('return Util.twice((String) words.get(1));'), {}, helpers),
    ]),
  ).toEqual([{ out: 'figfig' }]);
});

test('a class without input gives many rows, in a layout of its own', async () => {
  const source = `${HEAD} { RowMetaInterface meta = new RowMeta(); meta.addValueMeta(new ValueMeta("n", ValueMetaInterface.TYPE_INTEGER));
    for (long n = 1; n <= 2500; n++) putRow(meta, new Object[] { n }); return false; }`;
  const rows = await rowsOf([java(source)]);
  expect([rows.length, rows.at(-1)]).toEqual([2500, { n: 2500 }]);
});

test.each(['short', ' "fig": 100% ${DIR} é\nsecond line ', '', null])(
  'putError sends a row to the error hop, with the description %j as it is',
  async (why) => {
    const source = `${HEAD} { Object[] r = getRow(); if (r == null) return false;
    if ("fig".equals(r[0])) putError(getInputRowMeta(), r, 1, ${JSON.stringify(why)}, "word", "W1"); return true; }`;
    const error = {
      source_step: 'java',
      target_step: 'bad',
      is_enabled: true,
      descriptions_valuename: 'why',
      codes_valuename: 'code',
    };
    const definition = transformation([words, java(source), step('bad', 'Dummy')], undefined, {
      step_error_handling: { error },
    });
    expect((await new Sandbox().run(definition, { tap: 'bad' })).output).toEqual([
      { word: 'fig', why, code: 'W1' },
    ]);
  },
);

test.each([
  ['throw new KettleException("no " + 1);', 'class Processor line 3: KettleException: no 1'],
  ['return (String) words.get(9);', 'class Processor line 3: IndexOutOfBoundsException'],
  ['return 1 +;', 'class Processor line 3: syntax error'],
  ['return new Gson().toString();', 'class Processor line 3: the Java class Gson is not supported'],
  [
    'return words.stream().toString();',
    'the Java method java.util.ArrayList.stream() is not supported',
  ],
  ['Object f = () -> 1; return null;', 'a lambda is not supported'],
])('%s is reported', async (body, message) => {
  expect(await errorOf([words, java(gathering(body))])).toContain(message);
});

// The results for Gson are those of its version 2.11.
test.each([
  [
    "JsonObject o = (JsonObject) new GsonBuilder().create().fromJson(\"{'a':1.50,'b':'x/<y','c':null,'d':[1,{'e':9007199254740993}]}\", JsonObject.class); o.add(\"f\", new JsonPrimitive(o.remove(\"a\").getAsString())); o.addProperty(\"g\", 2.0); return o + \" \" + new Gson().toJson(o);",
    '{"b":"x/<y","c":null,"d":[1,{"e":9007199254740993}],"f":"1.50","g":2.0} {"b":"x/\\u003cy","d":[1,{"e":9007199254740993}],"f":"1.50","g":2.0}',
  ],
  [
    'JsonArray a = JsonParser.parseString("[1.5,{\'e\':9007199254740993},null]").getAsJsonArray(); a.add("t"); a.add(new JsonObject()); String s = ""; for (JsonElement e : a) s += e.isJsonObject(); return s + a.size() + a.get(0).getAsInt() + a.get(1).getAsJsonObject().get("e").getAsLong() + a.get(2).isJsonNull() + a;',
    'falsetruefalsefalsetrue519007199254740993true[1.5,{"e":9007199254740993},null,"t",{}]',
  ],
  [
    'try { return "" + JsonParser.parseString("{\'a\':"); } catch (JsonParseException e) { return "broken"; }',
    'broken',
  ],
  [
    'JSONObject o = (JSONObject) new JSONParser().parse("{\\"b\\":[1,2.5],\\"a\\":\\"x/y\\"}"); o.put("c", new JSONArray()); return ((Long) ((JSONArray) o.get("b")).get(0) + 1) + o.toJSONString();',
    '2{"a":"x\\/y","b":[1,2.5],"c":[]}',
  ],
  [
    'try { return "" + new JSONParser().parse("{a}"); } catch (ParseException e) { return "" + JSONValue.parse("{a}"); }',
    'null',
  ],
])('JSON: %s', async (body, out) => {
  const imports =
    'import com.google.gson.*; import org.json.simple.*; import org.json.simple.parser.*;';
  expect(await rowsOf([words, java(imports + gathering(body))])).toEqual([{ out }]);
});

const COUNTING = `static int seen; static { seen = 100; } int own;
  ${HEAD} {
    if (getRow() == null) return false;
    putRow(data.outputRowMeta, new Object[] { ++seen + "/" + ++own + "/" + getCopy() });
    return true;
  }`;

test('copies share static fields, and have their other fields for themselves', async () => {
  const rows = await rowsOf([words, java(COUNTING, { copies: 2 }), step('end', 'Dummy')]);
  const parts = rows.map(({ out }) => String(out).split('/'));
  expect(parts.map(([seen]) => seen).sort()).toEqual(['101', '102', '103']);
  expect(parts.map(([, own, copy]) => `${copy}:${own}`).sort()).toEqual(['0:1', '0:2', '1:1']);
});

test('static fields last through a job, and no longer', async () => {
  const sandbox = new Sandbox();
  const output = textOutput('file', sandbox.path('seen'), {
    header: false,
    file: { extention: 'txt' },
  });
  const filename = sandbox.write('count.ktr', transformation([words, java(COUNTING), output]));
  const twice = job(['a', 'b'].map((name) => entry(name, 'TRANS', { filename })));
  for (let round = 0; round < 2; round++) {
    expect((await sandbox.run(twice)).errors).toEqual([]);
    expect(sandbox.read('seen.txt')).toBe('104/1/0\n105/2/0\n106/3/0\n');
  }
});

test.each([
  [true, ['pear', 'fig'], ['apple']],
  [false, ['pear', 'fig', 'apple'], ['pear', 'apple']],
])(
  'putRow also serves the targets of putRowTo, if distribute is %s',
  async (distribute, ...wanted) => {
    const source = `${HEAD} {
    Object[] r = getRow();
    if (r == null) return false;
    if ("fig".equals(r[0])) putRowTo(data.outputRowMeta, r, findOutputRowSet("short"));
    else putRow(data.outputRowMeta, r);
    return true;
  }`;
    const steps = [
      words,
      java(source, { distribute }),
      step('short', 'Dummy'),
      step('rest', 'Dummy'),
    ];
    const definition = transformation(steps, ['in > java', 'java > short', 'java > rest']);
    for (const [at, tap] of ['short', 'rest'].entries()) {
      const { output } = await new Sandbox().run(definition, { tap });
      expect(output.map(({ out }) => out)).toEqual(wanted[at]);
    }
  },
);
