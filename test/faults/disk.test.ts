import { describe, expect, test } from '@jest/globals';
import fs from 'node:fs';
import {
  entry,
  job,
  logEntry,
  step,
  type Tags,
  textInput,
  textOutput,
  transformation,
} from '../support/definitions';
import { outcomeOf, printed, Sandbox } from '../support/sandbox';
import {
  copyEntry,
  createTable,
  csvOf,
  numbers,
  onLinux,
  run,
  script,
  sortBy,
  SQLITE,
  start,
  tableOutput,
  temporaryFiles,
} from './support';

const SMALL_DISK = { before: 'ulimit -f 40' };
const FIELDS = { field: [{ name: 'n', element: 'n', type: 'Integer' }] };
const out = (extention: string, tags: Tags = {}): Tags => ({
  name: '${DIR}/out',
  extention,
  ...tags,
});
const excelWriter = (extention: string): Tags =>
  step('write', 'TypeExitExcelWriterStep', {
    startingCell: 'A1',
    file: out(extention, { sheetname: 'a', if_file_exists: 'new' }),
  });

const WRITERS: [kind: string, file: string, step: Tags][] = [
  ['text', 'out', textOutput('write', '${DIR}/out')],
  ['gzip', 'out.gz', textOutput('write', '${DIR}/out', { compression: 'GZip' })],
  ['zip', 'out.zip', textOutput('write', '${DIR}/out', { compression: 'Zip' })],
  ['xlsx', 'out.xlsx', excelWriter('xlsx')],
  ['xls', 'out.xls', step('write', 'ExcelOutput', { file: out('xls', { sheetname: 'a' }) })],
  [
    'XML',
    'out.xml',
    step('write', 'XMLOutput', {
      xml_main_element: 'a',
      xml_repeat_element: 'b',
      file: out('xml'),
    }),
  ],
  [
    'JSON',
    'out.js',
    step('write', 'JsonOutput', {
      operation_type: 'writetofile',
      nrRowsInBloc: 0,
      file: out('js'),
      fields: FIELDS,
    }),
  ],
  ['cube', 'out', step('write', 'CubeOutput', { file: out('') })],
];

describe('a full disk', () => {
  for (const [kind, file, writer] of WRITERS) {
    onLinux(`fails ${kind} output in the middle`, async () => {
      const box = new Sandbox();
      const { code, stderr } = await run(
        box,
        transformation([...numbers(30_000), writer]),
        [],
        SMALL_DISK,
      );
      expect(stderr).toMatch(/step "write": .*cannot write .*too large/);
      expect([code, temporaryFiles(box)]).toEqual([1, []]);
    });

    onLinux(`fails ${kind} output that is written only at the end`, async () => {
      const box = new Sandbox();
      fs.symlinkSync('/dev/full', box.path(file));
      const { code, stderr } = await run(box, transformation([...numbers(3), writer]));
      expect(stderr).toContain(`cannot write ${box.path(file)}: no space left on the disk`);
      expect([1, 3]).toContain(code);
    });
  }

  onLinux('fails a copy, and leaves the older file', async () => {
    const box = new Sandbox({ 'in.csv': csvOf(20_000), 'out.csv': 'older' });
    const { code, stderr } = await run(
      box,
      job([copyEntry('${DIR}/in.csv', '${DIR}/out.csv')]),
      [],
      SMALL_DISK,
    );
    expect(stderr).toContain(`cannot write ${box.path('out.csv')}: the file is too large`);
    expect([code, box.read('out.csv'), temporaryFiles(box)]).toEqual([1, 'older', []]);
  });

  onLinux('fails a SQLite table', async () => {
    const steps = [createTable(), ...numbers(30_000), tableOutput()];
    const definition = transformation(steps, ['rows > count', 'count > write'], SQLITE);
    const { code, stderr } = await run(new Sandbox(), definition, [], SMALL_DISK);
    expect(stderr).toMatch(/step "write": .*(disk I\/O error|disk is full)/);
    expect(code).toBe(1);
  });

  onLinux('fails a sort that spills', async () => {
    const box = new Sandbox({}, { PAN_SORT_BYTES: '100000' });
    const { code, stderr } = await run(
      box,
      transformation([...numbers(50_000), sortBy('n')]),
      [],
      SMALL_DISK,
    );
    expect(stderr).toContain(`step "sort": cannot write a temporary file in ${box.path('tmp')}: `);
    expect([code, temporaryFiles(box)]).toEqual([1, []]);
  });

  onLinux('fails a command that prints its result', async () => {
    const definition = transformation(numbers(3));
    const { code, stderr } = await run(new Sandbox(), definition, ['-preview=count'], {
      before: 'exec >/dev/full',
    });
    expect(stderr).toContain('Standard output cannot be written');
    expect(code).toBe(1);
  });
});

describe('the log', () => {
  onLinux(
    'a file that fails is given up at once, the work is finished, and the exit code tells',
    async () => {
      const box = new Sandbox();
      const steps = [
        ...numbers(3000),
        script('writeToLog("m", "row " + n)'),
        textOutput('write', '${DIR}/out'),
      ];
      const { code, stderr } = await run(box, transformation(steps), ['-logfile=a.log'], {
        before: 'ulimit -f 100',
      });
      expect(stderr.match(/goes on without its log file: .*too large/g)).toHaveLength(1);
      expect(stderr).toContain('the log file cannot be written');
      expect(box.read('out').split('\n')).toHaveLength(3002);
      expect(code).not.toBe(0);
    },
  );

  test('lines that outrun their file wait on disk, and keep their order', async () => {
    const box = new Sandbox({}, { KETTLE_MAX_LOG_SIZE_IN_LINES: '10' });
    const burst =
      'var pad = new Array(4000).join("x"); for (var i = 0; i < 20000; i++) writeToLog("m", "<" + i + ">" + pad)';
    const conditions = { before: 'exec >/dev/null', heapMegabytes: 40 };
    const outcome = await run(
      box,
      transformation([...numbers(1), script(burst)]),
      ['-logfile=a.log'],
      conditions,
    );
    expect(outcome).toMatchObject({ code: 0, stderr: '' });
    expect(box.read('a.log').match(/<\d+>/g)).toEqual(
      Array.from({ length: 20_000 }, (_, at) => `<${at}>`),
    );
  });

  test.each([[['stdout']], [['stdout', 'stderr']]] as const)(
    'a run goes on when %p is closed',
    async (names) => {
      const box = new Sandbox();
      const wait = entry('wait', 'WAIT_FOR_FILE', { filename: '${DIR}/go', check_cycle_time: 1 });
      const child = start(
        box,
        job([wait, logEntry('say', 'more'), copyEntry('${DIR}/go', '${DIR}/done')]),
      );
      const outcome = outcomeOf(child);
      await printed(child, 'Starting entry [wait]');
      for (const name of names) {
        child[name]?.destroy();
      }
      box.write('go', '');
      const stderr =
        names.length === 1 ? 'Standard output is closed; the run goes on without it.\n' : '';
      expect(await outcome).toMatchObject({ code: 0, stderr });
      expect(box.exists('done')).toBe(true);
    },
  );

  test('a run needs no console at all', async () => {
    const box = new Sandbox();
    const definition = transformation([...numbers(2), textOutput('write', '${DIR}/out')]);
    expect((await run(box, definition, [], { before: 'exec <&- >&- 2>&-' })).code).toBe(0);
    expect(box.read('out')).toBe('word;n\na word;1\na word;2\n');
  });
});

describe('without permission', () => {
  /** Root may do anything, so the run gives that up once the executable is loaded. */
  const NOBODY = {
    preload: 'if (process.getuid() === 0) process.nextTick(() => process.setuid(65534));',
  };
  const locked = (): Sandbox => {
    const box = new Sandbox({
      'secret.csv': csvOf(1),
      'open.csv': csvOf(1),
      'dark/a.csv': csvOf(1),
      'shut/a': '',
    });
    for (const [name, mode] of Object.entries({
      '.': 0o755,
      'secret.csv': 0,
      dark: 0,
      shut: 0o555,
    })) {
      fs.chmodSync(box.path(name), mode);
    }
    return box;
  };
  const read = (type: 'CsvInput' | 'TextFileInput', name: string, file: Tags = {}): string =>
    transformation([
      textInput(type, `\${DIR}/${name}`, { n: 'Integer' }, { file }),
      step('end', 'Dummy'),
    ]);

  for (const [what, definition, name] of [
    ['CSV file input', read('CsvInput', 'secret.csv'), 'secret.csv'],
    ['Text file input', read('TextFileInput', 'secret.csv'), 'secret.csv'],
    ['a folder of inputs', read('TextFileInput', 'dark', { filemask: '.*' }), 'dark'],
    [
      'Text file output',
      transformation([...numbers(1), textOutput('write', '${DIR}/shut/out')]),
      'shut/out',
    ],
    ['a copy', job([copyEntry('${DIR}/open.csv', '${DIR}/shut/out')]), 'shut/out'],
  ]) {
    onLinux(`${what} fails by name`, async () => {
      const box = locked();
      const { code, stderr } = await run(box, definition, [], NOBODY);
      for (const folder of ['dark', 'shut']) {
        fs.chmodSync(box.path(folder), 0o755);
      }
      expect(stderr).toContain(`${box.path(name)}: permission denied`);
      expect([1, 3]).toContain(code);
    });
  }
});
