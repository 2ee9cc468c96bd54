/** The pages for people. They have no scripts, and start nothing. */
import { escapeXml } from '../core/xml-entities';
import { SHORT_NAMES } from './orders';
import type { ServedRun } from './served-run';
import { xmlDate } from './xml';

const STYLE = `body { font: 15px system-ui, sans-serif; margin: 2em; }
  table { border-collapse: collapse; margin: 1em 0; }
  th, td { border-bottom: 1px solid #ccc; padding: 0.3em 0.8em; text-align: left; }
  pre { background: #f4f4f4; overflow: auto; padding: 1em; } img { max-width: 100%; }`;

const STEP_HEADINGS = {
  stepname: 'Step',
  copy: 'Copy',
  linesRead: 'Read',
  linesWritten: 'Written',
  linesInput: 'Input',
  linesOutput: 'Output',
  linesUpdated: 'Updated',
  linesRejected: 'Rejected',
  errors: 'Errors',
  statusDescription: 'Status',
  seconds: 'Seconds',
};

class Html {
  constructor(readonly text: string) {}
}

type Part = Html | string | number | boolean | readonly Part[];

function markupOf(part: Part): string {
  if (part instanceof Html) {
    return part.text;
  }
  return typeof part === 'object' ? part.map(markupOf).join('') : escapeXml(String(part));
}

/** Escapes all that is put into it, unless it comes from here. */
function markup(literals: TemplateStringsArray, ...parts: Part[]): Html {
  return new Html(String.raw({ raw: literals }, ...parts.map(markupOf)));
}

function table(headings: readonly string[], rows: readonly (readonly Part[])[]): Html {
  const head = headings.map((heading) => markup`<th>${heading}</th>`);
  const body = rows.map(
    (cells) => markup`<tr>${cells.map((cell) => markup`<td>${cell}</td>`)}</tr>`,
  );
  return markup`<table><tr>${head}</tr>${body}</table>`;
}

function page(title: string, body: Part, refreshes: boolean): string {
  const refresh = refreshes ? markup`<meta http-equiv="refresh" content="5">` : '';
  return markup`<!doctype html><html lang="en"><meta charset="utf-8">${refresh}
    <title>${title}</title><style>${new Html(STYLE)}</style><h1>${title}</h1>${body}</html>`.text;
}

const timeOf = (run: ServedRun): string => xmlDate(run.changedAt).slice(0, -'.000'.length);

export function statusPage(runs: readonly ServedRun[]): string {
  const rows = runs
    .toReversed()
    .map((run) => [
      markup`<a href="/kettle/${SHORT_NAMES[run.kind]}Status/?id=${run.id}">${run.name}</a>`,
      run.kind,
      run.status,
      timeOf(run),
      run.id,
    ]);
  const body =
    rows.length > 0 ? table(['Name', 'Kind', 'Status', 'Since', 'Id'], rows) : 'There are none.';
  return page('Runs', body, true);
}

export function runPage(run: ServedRun): string {
  const { steps, diagram } = run;
  const keys = Object.keys(STEP_HEADINGS);
  const image = diagram && Buffer.from(diagram).toString('base64');
  const body = [
    markup`<p>${run.status} since ${timeOf(run)}. <a href="/kettle/status/">All runs</a></p>`,
    steps.length > 0
      ? table(
          Object.values(STEP_HEADINGS),
          steps.map((step) => keys.map((key) => step[key])),
        )
      : '',
    image ? markup`<img alt="The diagram" src="data:image/svg+xml;base64,${image}">` : '',
    markup`<pre>${run.log.textFrom(0)}</pre>`,
  ];
  return page(run.name, body, run.phase !== 'ended');
}
