import { count, several } from '../../core/errors';
import { writeOut } from '../../core/log/console';
import { maskSecrets } from '../../core/log/secrets';
import { Checker, type FileReport } from '../../inspect/check/checker';
import { blocks, type Finding } from '../../inspect/check/finding';
import { painter, printable, printTable } from '../display';
import { EXIT } from '../exit-codes';
import { junitXml, type TestCase } from '../junit-xml';
import { reportFile } from '../report-file';
import { sourcesOf, surveyOptions } from '../sources';
import type { CommandContext } from '../tool';

const COLOURS = { error: 'red', warning: 'yellow', info: 'dim' } as const;

function printFindings({ file, findings }: FileReport): void {
  const paint = painter();
  const lines = findings.map(({ severity, code, where, message }) => {
    const label = paint(COLOURS[severity], severity.padEnd(7));
    const text = printable(where ? `${where}: ${message}` : message);
    return `  ${label}  ${text}  ${paint('dim', code)}\n`;
  });
  if (lines.length > 0) {
    writeOut(`${paint('bold', printable(file))}\n${lines.join('')}\n`);
  }
}

/**
 * The file's name is not masked, or a password such as `mysql` would make it useless to a program.
 */
function printJson({ findings, ...rest }: FileReport): void {
  const shown = findings.map(({ severity, code, where, message }) => ({
    severity,
    code,
    where: maskSecrets(where),
    message: maskSecrets(message),
  }));
  writeOut(`${JSON.stringify({ ...rest, findings: shown })}\n`);
}

function printVerdict(reports: readonly FileReport[]): void {
  const findings = reports.flatMap((report) => report.findings);
  const counted = (kind: string): string =>
    several(findings.filter(({ severity }) => severity === kind).length, kind);
  const errors = counted('error');
  const warnings = counted('warning');
  const runnable = reports.filter((report) => report.runnable).length;
  writeOut(
    `${count(runnable)} of ${several(reports.length, 'file')} can run; ${errors}, ${warnings}.\n`,
  );
  const blockers = new Map<string, number>();
  for (const report of reports) {
    const causes = report.findings.filter(blocks).map(({ message, reason = message }) => reason);
    for (const cause of new Set(causes)) {
      blockers.set(cause, (blockers.get(cause) ?? 0) + 1);
    }
  }
  if (blockers.size === 0) {
    return;
  }
  const rows = [...blockers]
    .sort((a, b) => b[1] - a[1])
    .map(([cause, files]) => [count(files), cause]);
  writeOut('\n');
  printTable(['files', 'blocked because'], rows, (column) => column === 0);
}

export default async function check(context: CommandContext): Promise<number> {
  const { line } = context;
  const writeJunit = line.has('junit') ? await reportFile(line.value('junit')) : undefined;
  const startedAt = Date.now();
  const checker = new Checker(
    surveyOptions(context).session,
    (definition) => surveyOptions(context, definition).parameters,
    line.parsed('from'),
  );
  const reports = await checker.check(await sourcesOf(context, ...line.values('check')));
  for (const report of reports) {
    if (line.isOn('json')) {
      printJson(report);
    } else {
      printFindings(report);
    }
  }
  if (!line.isOn('json')) {
    printVerdict(reports);
  }
  const fails = ({ severity }: Finding): boolean =>
    severity === 'error' || (severity === 'warning' && line.isOn('strict'));
  const cases = reports.map(({ file, findings }): TestCase => {
    const lines = findings
      .filter(fails)
      .map(({ where, message }) => [where, message].filter(Boolean).join(': '));
    const problem = { kind: 'failure', text: lines.join('\n') } as const;
    return { suite: '-check', name: file, problem: lines.length > 0 ? problem : undefined };
  });
  const warnings = reports.flatMap(({ file, findings }) =>
    findings
      .filter(({ severity }) => severity === 'warning')
      .map(({ where, message }) => `${file}, ${where}: ${message}`),
  );
  await writeJunit?.(junitXml('-check', cases, startedAt, warnings));
  return reports.some(({ findings }) => findings.some(fails)) ? EXIT.failed : EXIT.success;
}
