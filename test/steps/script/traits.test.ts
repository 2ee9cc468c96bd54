/** Users' code is judged by what it calls, and cannot forgive a refusal. */
import { expect, test } from '@jest/globals';
import { isRefusal } from '../../../src/core/errors';
import { traitsOf } from '../../../src/core/model/traits';
import evalEntry from '../../../src/entries/script/eval';
import { Realm } from '../../../src/languages/javascript/realm';
import janino from '../../../src/steps/script/janino';
import javaFilter from '../../../src/steps/script/java-filter';
import scriptStep from '../../../src/steps/script/script-value-mod';
import javaClass from '../../../src/steps/script/user-defined-java-class';
import { entry, grid, job, step, type Tags, transformation } from '../../support/definitions';
import { Sandbox } from '../../support/sandbox';
import { HEAD, java, script } from '../../support/scripts';
import { rowsOf } from '../../support/steps';

const names = grid('in', { name: 'String' }, [['Ann']]);

function ofScript(text: string, tab = '') {
  const scripts = [
    { role: 0, name: 'main', text },
    { role: -1, name: 'tab', text: tab },
  ];
  return traitsOf(scriptStep, { scripts, fields: [{ variable: 'out' }] } as any);
}

function ofClass(body: string, members = '') {
  const source = `import java.io.*; ${members} ${HEAD} { ${body} return false; }`;
  return traitsOf(javaClass, { classes: [{ kind: 'TRANSFORM_CLASS', name: 'P', source }] } as any);
}

test.each([
  ['out = "File " + name // deleteFile(name), PrintWriter', 'none'],
  ['var o = { touch: 1, mkdir: function () {} }; o.mkdir(o.touch)', 'none'],
  ['function touch() {} touch()', 'none'],
  ['new java.lang.StringBuffer("ab")["delete"](0, 1)', 'none'],
  ['new java.io.OutputStreamWriter(new java.io.ByteArrayOutputStream(9)).write(name)', 'none'],
  ['importPackage(java.io); importClass(java.io.FileWriter); new File(name).getName()', 'none'],
  ['out = org + com.length + (name instanceof Function)', 'none'],
  ['deleteFile(', 'none'],
  ['out = fileExists(name)', 'reads'],
  ['var all = new java.io.File(name).listFiles(); out = all[at].getName()', 'reads'],
  ['fireToDB("db", name)', 'free-sql'],
  ['[name].forEach(deleteFile)', 'writes'],
  ['this.touch(name)', 'writes'],
  ['this["to" + "uch"](name)', 'writes'],
  ['var io = Packages.java.io; new io.FileWriter(name)', 'writes'],
  ['function drop(f) { f["delete"]() } drop(new java.io.File(name))', 'writes'],
  ['java.nio.file.Paths.get(name).toFile().mkdirs()', 'writes'],
  ['with (new JavaImporter(java.io)) new PrintWriter(name)', 'writes'],
  ['with (new java.io.File(name)) mkdir()', 'writes'],
  ['function make(Kind) { return new Kind(name) } make(java.io.FileOutputStream)', 'writes'],
  ['function make(io) { return new io.FileWriter(name) } make(java.io)', 'writes'],
  ['[new java.io.File(name)][0][name]()', 'writes'],
  ['_step_[name]', 'writes'],
  ['new java.io[name]("a")', 'writes'],
  ['eval(name)', 'writes'],
  ['new Function(name)()', 'writes'],
  ['LoadScriptFile(name)', 'writes'],
  ['LoadScriptFromTab(name)', 'writes'],
])('the script %s has the effects %s', (text, effects) => {
  expect(ofScript(text).effects).toBe(effects);
});

test('a tab counts if it is loaded', () => {
  expect(ofScript('out = "tab"', 'touch(name)').effects).toBe('none');
  expect(ofScript('LoadScriptFromTab("tab")', 'out = 1').effects).toBe('none');
  expect(ofScript('LoadScriptFromTab("tab")', 'touch(name)').effects).toBe('writes');
});

test('a script tells its state, its placement and its variables', () => {
  expect(ofScript('out = upper(name) // setVariable("A", 1, "r")')).toMatchObject({
    state: 'none',
    placement: 'anywhere',
    setsVariables: [],
  });
  expect(ofScript('var n; n = (n || 0) + 1; out = n').state).toBe('run');
  expect(ofScript('setVariable("A", 1, "r"); _step_.trans.setVariable("B", name)')).toMatchObject({
    placement: 'with-run',
    setsVariables: ['A', 'B'],
    setsUnnamedVariables: false,
  });
  expect(ofScript('setVariable("A" + name, 1, "r")').setsUnnamedVariables).toBe(true);
});

test.each([
  ['"File".concat(name).trim()', 'none'],
  ['new StringBuilder(name).delete(0, 1)', 'none'],
  ['new java.io.File(name).exists()', 'reads'],
  ['new java.io.File(name).delete()', 'writes'],
  ['import java.io.*; new FileWriter(name) == null', 'writes'],
  ['import static java.nio.file.Files.*; deleteIfExists(java.nio.file.Paths.get(name))', 'writes'],
])('the expression %s has the effects %s', (source, effects) => {
  expect(traitsOf(janino, { formulas: [{ source }] } as any).effects).toBe(effects);
  expect(traitsOf(javaFilter, { condition: source } as any).effects).toBe(effects);
});

test('a class is judged by the overloads that it calls', () => {
  expect(ofClass('new PrintWriter(new ByteArrayOutputStream()); // FileWriter').effects).toBe(
    'none',
  );
  expect(ofClass('new PrintWriter("a");').effects).toBe('writes');
  expect(ofClass('setVariable("A", "1");').setsVariables).toEqual(['A']);
  expect(ofClass('', 'static final int N = 1;').placement).toBe('anywhere');
  expect(ofClass('', 'static int n;').placement).toBe('with-run');
});

test('an entry is judged as a step is', () => {
  const of = (script: string) => traitsOf(evalEntry, { script });
  expect(of('parent_job.setVariable("A", "File")')).toMatchObject({
    effects: 'none',
    setsVariables: ['A'],
  });
  expect(of('new java.io.File("a").mkdir()').effects).toBe('writes');
});

test('a method that writes refuses in a read-only run', () => {
  const sandbox = new Sandbox();
  const run = { signal: new AbortController().signal, session: { settings: { readOnly: true } } };
  const realm = new Realm({ run } as any);
  const text = `try { new java.io.File("${sandbox.path('made')}").mkdir() } catch (e) {}`;
  realm.enter();
  expect(() => realm.evaluate({ label: 'script', text })).toThrow('File.mkdir would write');
  expect(sandbox.exists('made')).toBe(false);
});

test('-preview stops a writing function that the analysis has missed', async () => {
  const sandbox = new Sandbox();
  const text = `var scope = (function () { return this })(), f = scope["tou" + "ch"];
    try { f("${sandbox.path('made')}") } catch (e) {}`;
  const file = sandbox.write('a.ktr', transformation([names, script(text)]));
  const { code, stdout, stderr } = await sandbox.pan(`-file=${file}`, '-preview=js');
  expect([code, sandbox.exists('made')]).toEqual([1, false]);
  expect(stdout + stderr).toContain('touch would write');
});

async function errorsBehindErrorHop(code: Tags): Promise<readonly string[]> {
  const error = { source_step: code.name, target_step: 'bad', is_enabled: true };
  const definition = transformation([names, code, step('bad', 'Dummy')], undefined, {
    step_error_handling: { error },
  });
  return (await new Sandbox().run(definition)).errors;
}

/** It hides the class of its argument from the analysis. */
const SAME = 'function same(x) { return x }';
const LACKING = 'same(new java.lang.String(name)).regionMatches(0, "A", 0, 1)';

test.each([
  `try { ${LACKING} } catch (e) {}`,
  `try { ${LACKING} } catch (e if e) {}`,
  `(function () { try { ${LACKING} } finally { return 1 } })()`,
  `try { throw 1 } catch (e) { ${LACKING} } finally { throw 2 }`,
  `try { eval('${LACKING}') } catch (e) {}`,
  'try { same(new java.lang.StringBuffer()).substring(0).getBytes(0, 0, [], 0) } catch (e) {}',
  'try { same(_step_).stepMeta } catch (e) {}',
  'try { same(java.lang.String).CASE_INSENSITIVE_ORDER } catch (e) {}',
  'try { java.lang.String.format("%a", 1) } catch (e) {}',
  'try { fileExists("zip:file:///a.zip!/b") } catch (e) {}',
  'try { <a/>.normalize() } catch (e) {}',
])('neither the script nor an error hop forgives %s', async (text) => {
  expect(await errorsBehindErrorHop(script(`${SAME} ${text}`))).toEqual([
    expect.stringMatching(/script line 1: .*(not supported|no others)/),
  ]);
});

test.each([
  'new java.util.Date().getFullYear()',
  'same(new java.util.Date()).getFullYear()',
  'new java.lang.String(name).substring(1, 2, 3)',
])('a script can catch %s, which fails in Kettle too', async (text) => {
  const source = `${SAME} try { ${text} } catch (e) { out = "caught" }`;
  expect((await rowsOf([names, script(source, { out: 'String' })]))[0].out).toBe('caught');
});

test.each([
  'try { String.format("%a", 1.0); } catch (Throwable e) {}',
  'try { String.format("%a", 1.0); } finally { return false; }',
  'try { throw new Exception(); } catch (Exception e) { String.format("%a", 1.0); } ' +
    'finally { return false; }',
])('a class does not forgive %s', async (body) => {
  expect(await errorsBehindErrorHop(java(`${HEAD} { ${body} return false; }`))).toEqual([
    expect.stringContaining('line 1: the format %a is not supported'),
  ]);
});

test('a job fails after an entry has met a refusal', async () => {
  const text = `${SAME} var name = "a"; try { ${LACKING} } catch (e) {} true`;
  const { success, errors } = await new Sandbox().run(
    job([entry('ask', 'EVAL', { script: text }), entry('end', 'SUCCESS')]),
  );
  expect(success).toBe(false);
  expect(errors[0]).toContain('java.lang.String.regionMatches is not supported');
});

test('a refusal gives its reason apart from its place', () => {
  expect.assertions(2);
  try {
    scriptStep.validate?.({ options: { script: '\nnew com.example.Thing()', scripts: [] } } as any);
  } catch (error: any) {
    expect(isRefusal(error)).toBe(true);
    expect(error.message).toBe(`script line 2: ${error.details.reason}`);
  }
});
