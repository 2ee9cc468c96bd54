import { ResultObject } from '../../languages/java/library/runs';
import { defineEntry, text } from '../../core/job';
import { type Call, traitsOfCalls } from '../../languages/java/effects';
import { namesIn, isDynamic } from '../../languages/javascript/analysis';
import { callsOfScripts, traitsOfFaulty } from '../../languages/javascript/calls';
import { toScript } from '../../languages/javascript/java-objects';
import { Script, ScriptSyntaxError } from '../../languages/javascript/parse';
import { Realm } from '../../languages/javascript/realm';

const OBJECTS = { parent_job: 'Job', previous_result: 'Result', _entry_: 'JobEntry' };

function callsOf(text: string): Call[] {
  return callsOfScripts([new Script({ label: 'script', text })], { objects: OBJECTS });
}

export default defineEntry({
  title: 'JavaScript',
  summary: 'Runs JavaScript, and answers with the value of its last statement.',
  options: { script: text('script') },
  traits({ script }) {
    try {
      return { ...traitsOfCalls(callsOf(script), 'none'), placement: 'with-run' };
    } catch (error) {
      return { ...traitsOfFaulty(error), placement: 'with-run' };
    }
  },
  keepsErrors: true,
  validate({ script }) {
    try {
      callsOf(script);
    } catch (error) {
      // A syntax error fails the entry when its turn comes, and the job may go on from there.
      if (!(error instanceof ScriptSyntaxError)) {
        throw error;
      }
    }
  },
  run({ options, entry, result }) {
    const { errors, exitStatus, filesRetrieved, entryNr, lines } = result;
    const realm = new Realm(entry);
    const previous = new ResultObject(result);
    for (const [name, count] of Object.entries(lines)) {
      realm.globals[`lines_${name}`] = count;
    }
    Object.assign(realm.globals, {
      errors,
      exit_status: exitStatus,
      files_retrieved: filesRetrieved,
      nr: entryNr,
      is_windows: process.platform === 'win32',
      parent_job: toScript(entry.run),
      previous_result: toScript(previous),
      _entry_: toScript(entry),
    });
    try {
      const script = new Script({ label: 'script', text: options.script });
      if (isDynamic([script]) || namesIn([script]).has('rows')) {
        realm.globals.rows = toScript(previous.rows.toArray());
      }
      realm.enter();
      const answer = realm.load(script)();
      previous.commit();
      return Boolean(answer);
    } catch (error) {
      throw realm.explain(error);
    } finally {
      result.errors = 0;
    }
  },
});
