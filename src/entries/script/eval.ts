import { KettleError, StartupError } from '../../core/errors';
import { ResultObject } from '../../languages/java/library/runs';
import { defineEntry, text } from '../../core/job';
import { namesIn, isDynamic } from '../../languages/javascript/analysis';
import { toScript } from '../../languages/javascript/java-objects';
import { refuseLackingJava } from '../../languages/javascript/java-use';
import { Script } from '../../languages/javascript/parse';
import { Realm } from '../../languages/javascript/realm';

export default defineEntry({
  title: 'JavaScript',
  summary: 'Runs JavaScript, and answers with the value of its last statement.',
  traits: { effects: 'writes', state: 'run', placement: 'with-run' },
  options: { script: text('script') },
  keepsErrors: true,
  validate({ script }) {
    try {
      refuseLackingJava([new Script({ label: 'script', text: script })], {
        parent_job: 'Run',
        previous_result: 'Result',
        _entry_: 'JobEntry',
      });
    } catch (error) {
      // A syntax error fails the entry when its turn comes, and the job may go on from there.
      if (error instanceof StartupError || !(error instanceof KettleError)) {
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
