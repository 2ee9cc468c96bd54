import type { VirtualFile } from '../../core/files/virtual-file';
import { UTF8 } from '../../core/values/charset';
import { choice, defineEntry, flag, list, path, text } from '../../core/job';
import { type Scope, setVariable } from '../../core/variables/scopes';
import { readSettings, settle } from '../../core/variables/settings-file';

const CODES = ['JVM', 'CURRENT_JOB', 'PARENT_JOB', 'ROOT_JOB'] as const;
/** An entry counts from its own job, where a step counts from the job above its transformation. */
const SCOPES: Readonly<Record<(typeof CODES)[number], Scope>> = {
  JVM: 'JVM',
  CURRENT_JOB: 'PARENT_JOB',
  PARENT_JOB: 'GP_JOB',
  ROOT_JOB: 'ROOT_JOB',
};
const aliases = {
  'Valid in the current job': 'CURRENT_JOB',
  'Valid in the parent job': 'PARENT_JOB',
  'Valid in the root job': 'ROOT_JOB',
  1: 'CURRENT_JOB',
  2: 'PARENT_JOB',
  3: 'ROOT_JOB',
} as const;

async function storedIn(file: VirtualFile): Promise<Map<string, string>> {
  const { values, flaws } = readSettings(await file.readAll(), String(file), UTF8);
  for (const flaw of flaws) {
    values.set(flaw.name, settle(flaw));
  }
  return values;
}

export default defineEntry({
  title: 'Set variables',
  summary: 'Sets variables from a properties file and from a list.',
  options: {
    expand: flag('replacevars', {
      about: 'Replaces variables in the names and values, each seeing those before it.',
    }),
    file: path('filename', 'read'),
    fileScope: choice('file_variable_type', CODES, { aliases, lenient: true }),
    variables: list('fields/field', {
      name: text('variable_name'),
      value: text('variable_value', { about: 'An empty value removes the variable.' }),
      scope: choice('variable_type', CODES, { aliases, lenient: true }),
    }),
  },
  traits: ({ file }) => ({
    effects: file ? 'reads' : 'none',
    state: 'run',
    placement: 'with-run',
    setsUnnamedVariables: file !== '',
    loadsVariablesFrom: file || undefined,
  }),
  async run({ options, entry }) {
    const stored = options.file ? await storedIn(entry.file(options.file)) : [];
    const all = [
      ...[...stored].map(([name, value]) => ({ name, value, scope: options.fileScope })),
      ...options.variables
        .filter(({ name }) => name)
        .map((listed) => ({ ...listed, value: listed.value || undefined })),
    ];
    const expand = (saved: string): string =>
      options.expand ? entry.variables.expand(saved) : saved;

    // When a job comes by again, Kettle first takes back what this entry set in it: to a
    // parameter's value, or to nothing.
    const { name: entryName, nr } = entry.definition;
    const setBefore = entry.run.shared(
      `variables set by ${entryName} ${nr}`,
      () => new Set<string>(),
    );
    for (const name of setBefore) {
      setVariable(entry, 'PARENT_JOB', name, entry.run.parameters.get(name) ?? '');
    }

    for (const variable of all) {
      const name = expand(variable.name);
      const value = variable.value && expand(variable.value);
      setVariable(entry, SCOPES[variable.scope], name, value);
      if (variable.scope === 'CURRENT_JOB') {
        setBefore.add(name);
      }
      entry.log.detailed(`Set variable ${name} to value [${value ?? ''}]`);
    }
    return true;
  },
});
