import vm from 'node:vm';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { KettleError } from '../../../src/core/errors';
import { Script } from '../../../src/languages/javascript/parse';
import { compileProgram } from '../../../src/languages/javascript/program';
import { Realm } from '../../../src/languages/javascript/realm';

/** A piece of Rhino's JavaScript, and standard JavaScript that does the same. */
type Pair = readonly [rhino: string, standard: string];

const NAMES = ['a', 'b', 'c'];
const same = (text: string): Pair => [text, text];
const name = fc.constantFrom(...NAMES).map(same);
const gap = fc.constantFrom(' ', '\n', ' /* in, var */ ', ' // for each (\n').map(same);

/** Each digit in a form stands for one of the parts. */
function form(rhino: string, parts: fc.Arbitrary<Pair>[], standard = rhino): fc.Arbitrary<Pair> {
  const fill = (text: string, pairs: Pair[], side: number) =>
    text.replace(/#(\d)/g, (_, at) => pairs[at][side]);
  return fc.tuple(...parts).map((pairs) => [fill(rhino, pairs, 0), fill(standard, pairs, 1)]);
}

const { statement } = fc.letrec<{ value: Pair; statement: Pair }>((tie) => {
  const value = tie('value');
  const statement = tie('statement');
  return {
    value: fc.oneof(
      { maxDepth: 3 },
      fc
        .constantFrom('1', '"1"', 'null', '"for each (x in y) @z"', '/<a>.*/.source', ...NAMES)
        .map(same),
      form('#0#2==#2#1', [value, value, gap]),
      form('(#0)!=(#1)', [value, value]),
      form('#0 <#1', [value, name]),
      form('#0 + #1', [value, value]),
      form('typeof(#0 = #1)', [name, value]),
      form('f(#0)', [value]),
      form('(function (a) #0)(2)', [value], '(function (a) { return #0 })(2)'),
      form('<p q={#0 + ""}>{1}\n</p>.@q.toString()', [name], '(#0 + "")'),
    ),
    statement: fc.oneof(
      { maxDepth: 4 },
      form('var#2#0 = #1;', [name, value, gap]),
      form('var #0, #1 = #2\n;', [name, name, value]),
      form('{var #0}', [name]),
      form('{for(var b in {x:1})var #0 = 2\nlog += #1}', [name, value]),
      form('{#0#2#1}', [statement, statement, gap]),
      form('if(#0)#1else #2', [value, statement, statement]),
      form('for(var #0 in {x:1})#1', [name, statement]),
      form(
        'for each#3(var #0#3in[#1,2])#2',
        [name, value, statement, gap],
        'for(var #0 of[#1,2])#2',
      ),
      form('do #0while(false);', [statement]),
      form(
        'try{#0throw(#1)}catch(e if e==#2){#3}#4catch(b){log+=b}',
        [statement, value, name, statement, gap],
        'try{#0throw(#1)}catch(e){if(e==#2){#3}else{log+=e}}',
      ),
    ),
  };
});

test('rewritten scripts do what they say, on the same lines', () => {
  const realm = new Realm({
    run: { signal: new AbortController().signal, session: { settings: {} } },
  } as any);
  const results = [...NAMES, 'log'];
  const frame = (body: string) =>
    `var a = 0, b = 1, c = "", log = ""; ${body} function f(x) { var c = x; return c + 1 }`;
  fc.assert(
    fc.property(statement, ([rhino, standard]) => {
      const script = new Script({ label: 'script', text: frame(rhino) });
      expect(script.text.split('\n').length).toBe(rhino.split('\n').length);
      const { runs, readers } = compileProgram(realm, [script], [], results);
      runs[0]();
      const expected = vm.runInThisContext(
        `(function () { ${frame(standard)}; return [${results.join()}] })()`,
      );
      expect(readers.map((read) => read())).toEqual([...expected]);
    }),
    { seed: 1, numRuns: 150 },
  );
});

test('any jumble is either a script or a syntax error', () => {
  const token = fc.constantFrom(
    ...'for each ( ) in var x . .. @ * :: < > </ /> { } try catch if ; " / = [ ] \n'.split(' '),
    ...['default', 'xml', 'namespace'],
  );
  fc.assert(
    fc.property(
      fc.array(token, { maxLength: 12 }),
      fc.constantFrom('', ' '),
      (tokens, separator) => {
        try {
          new Script({ label: 'script', text: tokens.join(separator) });
        } catch (error) {
          expect(error).toBeInstanceOf(KettleError);
        }
      },
    ),
    { seed: 1, numRuns: 600 },
  );
});
