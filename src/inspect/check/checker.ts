import { messageOf } from '../../core/errors';
import type { Definition } from '../../core/model/definition';
import type { Session } from '../../core/run/session';
import { callsOf, identityOf, survey } from '../survey';
import { setsUnnamedVariables, variablesSet, variableUses } from '../variable-uses';
import { blocks, type Finding } from './finding';
import { changeFindings } from './older-kettle';
import { findingsOf, missingCallFindings } from './rules';

/** One line of `-check -json`. */
export interface FileReport {
  readonly file: string;
  readonly runnable: boolean;
  readonly findings: readonly Finding[];
}

export interface Source {
  readonly label: string;
  load(): Promise<Definition>;
}

/** What is kept of a definition until all have been seen. */
interface Checked {
  readonly label: string;
  readonly findings: Finding[];
  readonly undefinedUses: { readonly name: string; readonly place: string }[];
  readonly calls: {
    readonly place: string;
    readonly called: Checked;
    readonly isTemplate: boolean;
  }[];
}

const blank = (label: string): Checked => ({ label, findings: [], undefinedUses: [], calls: [] });

function inTemplate(finding: Finding): Finding {
  if (finding.severity !== 'error' || blocks(finding)) {
    return finding;
  }
  return {
    ...finding,
    severity: 'info',
    message: `${finding.message}, unless metadata injection puts it right`,
  };
}

/** Checks definitions together, as one may set the variables that another reads. */
export class Checker {
  private readonly checked = new Map<string, Checked>();
  private readonly defined = new Set<string>();
  /** From the properties files that the jobs seen so far load. */
  private readonly loaded = new Map<string, string>();
  private anyMayBeDefined = false;

  constructor(
    private readonly session: Session,
    private readonly parametersFor: (definition: Definition) => ReadonlyMap<string, string>,
    /** The version of Kettle that the files ran on. */
    private readonly from?: string,
  ) {}

  async check(sources: readonly Source[]): Promise<FileReport[]> {
    const named: Checked[] = [];
    for (const { label, load } of sources) {
      const unreadable = (error: unknown): Checked => ({
        ...blank(label),
        findings: [
          {
            severity: 'error',
            code: 'unreadable',
            where: '',
            message: messageOf(error),
            reason: 'the file cannot be read',
          },
        ],
      });
      named.push(await load().then((definition) => this.visit(definition), unreadable));
    }
    const reported = new Set(named);
    const templates = new Set(
      [...this.checked.values()].flatMap(({ calls }) =>
        calls.flatMap((call) => (call.isTemplate ? call.called : [])),
      ),
    );
    return named.map((one, at) => {
      const own = templates.has(one) ? one.findings.map(inTemplate) : one.findings;
      const all = [...own, ...this.variableFindings(one), ...this.callFindings(one, reported)];
      const findings = [
        ...new Map(all.map((finding) => [finding.where + finding.message, finding])).values(),
      ];
      return { file: sources[at].label, runnable: !findings.some(blocks), findings };
    });
  }

  private async visit(
    definition: Definition,
    variables?: Iterable<[string, string]>,
  ): Promise<Checked> {
    const known = this.checked.get(identityOf(definition));
    if (known) {
      return known;
    }
    const one = blank(definition.origin.label);
    this.checked.set(identityOf(definition), one);
    const surveyed = await survey(definition, {
      session: this.session,
      parameters: this.parametersFor(definition),
      variables,
    });
    for (const [name, value] of surveyed.loaded.flatMap(({ values }) => [...values])) {
      this.loaded.set(name, value);
      this.defined.add(name);
    }
    one.findings.push(...(await findingsOf(surveyed)));
    one.findings.push(...(this.from ? await changeFindings(surveyed, this.from) : []));
    one.undefinedUses.push(
      ...variableUses(surveyed).filter(
        ({ name }) => surveyed.run.variables.peek(name) === undefined,
      ),
    );
    const setHere = variablesSet(surveyed);
    const calls = await callsOf(surveyed);
    for (const { name } of [
      ...setHere,
      ...(calls.length > 0 || definition.kind === 'job' ? definition.parameters : []),
    ]) {
      this.defined.add(name);
    }
    this.anyMayBeDefined ||= setsUnnamedVariables(surveyed);
    for (const call of calls) {
      one.findings.push(...missingCallFindings(call, surveyed));
      const isTemplate = call.part.options.some(({ option }) => 'isTemplate' in option);
      if (call.called) {
        one.calls.push({
          place: call.part.place,
          isTemplate,
          called: await this.visit(call.called, this.loaded),
        });
      }
    }
    return one;
  }

  private variableFindings({ undefinedUses }: Checked): Finding[] {
    const firstUses = new Map(undefinedUses.toReversed().map(({ name, place }) => [name, place]));
    const proviso = this.anyMayBeDefined ? ', unless a properties file or a script sets it' : '';
    return [...firstUses]
      .reverse()
      .filter(([name]) => !this.defined.has(name) && !name.startsWith('Internal.'))
      .map(([name, where]) => ({
        severity: this.anyMayBeDefined ? 'info' : 'warning',
        code: 'undefined-variable',
        where,
        message: `the variable ${name} is not defined${proviso}`,
      }));
  }

  /** What is wrong in called files that get no report of their own. */
  private callFindings({ calls }: Checked, reported: ReadonlySet<Checked>): Finding[] {
    return calls.flatMap(({ place, called, isTemplate }) => {
      const below = new Set([called]);
      for (const one of below) {
        if (!reported.has(one)) {
          for (const call of one.calls) {
            below.add(call.called);
          }
        }
      }
      return [...below]
        .filter((one) => !reported.has(one))
        .flatMap((one) =>
          [...one.findings, ...this.variableFindings(one)]
            // What else is wrong with a template may be put right by what is injected.
            .filter(({ code }) => !isTemplate || one !== called || code === 'unsupported')
            .map(({ severity, where, message }): Finding => {
              return {
                severity,
                code: 'called-file',
                where: place,
                message: `${[one.label, where].filter(Boolean).join(', ')}: ${message}`,
              };
            }),
        );
    });
  }
}
