import { expect, test } from '@jest/globals';
import { isStateless } from '../../../src/languages/javascript/analysis';
import { Script } from '../../../src/languages/javascript/parse';

const stateless = (text: string) =>
  isStateless(new Script({ label: 'script', text }), new Set(['a', 'b']), ['upper'], ['out']);

test.each([
  'var out = a + "-" + b.toUpperCase()',
  'if (a > 1) out = upper(b); else out = null',
  'function f(x) { var y = x; return y * a } var out = f(Math.floor(b))',
  'var out = 0; for (var i = 0; i < a; i++) out += i',
  'try { out = JSON.parse(a).b } catch (e) { out = null }',
  'var o = {}; o.x = a; out = new Date(o.x).getTime()',
  'trans_Status = a ? SKIP_TRANSFORMATION : CONTINUE_TRANSFORMATION; out = 1',
])('%s keeps no state', (text) => expect(stateless(text)).toBe(true));

test.each([
  'var out; if (a) out = 1',
  'var n; n = (n || 0) + 1; out = n',
  'var n; n++; out = 1',
  'var last; out = last; last = a',
  'a && (out = 1)',
  'while (a) out = 1',
  'try { out = a.b } catch (e) {}',
  'done: { if (a) break done; out = 1 }',
  'var n; function f() { return n } out = f(); n = a',
  'function f() { out = 1 }',
  'out = upper(a); upper = function () {}',
  'Math.count = 1; out = 1',
  'var m = Math; m.count++; out = 1',
  '"".constructor.count = a; out = 1',
  'out = Math.random()',
  'out = new Date()',
  'out = Date.now()',
  'out = RegExp.$1',
  'out = eval(a)',
  'out = this.n',
  'writeToLog(a); out = 1',
  'out = new java.util.Date()',
  'if (a) trans_Status = SKIP_TRANSFORMATION; out = 1',
  'trans_Status = ABORT_TRANSFORMATION; out = 1',
])('%s may keep state or have effects', (text) => expect(stateless(text)).toBe(false));
