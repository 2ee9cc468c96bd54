"""Times the other ways in, each against a run that writes the same rows to a file."""
import shutil
import sqlite3
from argparse import Namespace
from contextlib import closing
from csv import reader
from pathlib import Path

from measure import describe, summarise, timed

from .definitions import graph, read, step, write, xml
from .running import make_inputs, set_up

ROWS = 1_000_000
QUERY = 'select * from orders'
LIBRARY = Path(__file__).with_name('library.mjs')
CONNECTION = xml({'connection': {'name': 'db', 'type': 'SQLITE', 'access': 'Native', 'database': '${CASE}/orders.db'}})
CALLED = {
    'read.ktr': graph([read(), step('Dummy')]).main,
    'tenth.ktr': graph([read('tenth'), write()]).main,
    'feed.ktr': graph([step('Injector'), write()]).main,
    'query.ktr': graph([step('TableInput', connection='db', sql=QUERY, limit=0), write()]).main.replace('<order>', f'{CONNECTION}<order>'),
    'long.ktr': graph([read(), *(step('Dummy', f'step {n}') for n in range(2000)), write()]).main,
}


def fill_database(file: Path, orders: Path) -> None:
    with closing(sqlite3.connect(file)) as database, open(orders, encoding='utf-8', newline='') as lines:
        records = reader(lines)
        next(records)
        database.execute('create table orders(id integer, customer integer, name text, country text, price real, day text, note text)')
        database.executemany("insert into orders values (?, ?, ?, ?, nullif(?, ''), ?, nullif(?, ''))", records)
        database.commit()


def time_interfaces(home: Path, args: Namespace) -> None:
    rows = max(args.rows or [ROWS])
    data = make_inputs(rows)
    main, env = set_up(graph([read(), write()]).but(called=CALLED), home, rows)
    pan = args.bin.resolve() / 'pan'
    library = ['node', LIBRARY, args.bin.resolve().parent / 'dist/index.js']

    def report(name: str, command: list, against: dict | None = None, runs: int = args.runs, exit_code: int = 0) -> dict:
        figures = summarise([timed(command, env, exit_code=exit_code) for _ in range(runs)])
        share = f' | {figures[args.by] / against[args.by]:4.1f} times writing a file' if against else ''
        print(f'{name:22} {describe(figures)}{share}', flush=True)
        return figures

    print(f'The other interfaces, on {rows:,} rows')
    writing = report('writing a file', [pan, f'-file={main}'])
    report('library: run', [*library, 'run', main, str(rows)], writing)
    report('library: rows', [*library, 'rows', home / 'read.ktr', str(rows)], writing)
    report('library: feed', [*library, 'feed', home / 'feed.ktr', str(rows)], writing)
    report('-preview -json', [pan, f'-file={main}', '-preview=read', '-json', f'-rows={rows}'], writing)
    fill_database(home / 'orders.db', data / 'orders.csv')
    extracting = report('a query to a file', [pan, f'-file={home / "query.ktr"}'])
    report('-query -json', [pan, f'-file={home / "query.ktr"}', f'-query={QUERY}', '-json', f'-rows={rows}'], extracting)
    report('-check of 2,000 steps', [pan, '-check', home / 'long.ktr'])
    print(f'Testing and comparing, on {rows // 10:,} rows')
    tenth = f'-file={home / "tenth.ktr"}'
    writing = report('writing a file', [pan, tenth])
    report('-record', [pan, tenth, f'-record={home / "tests"}'], writing, runs=1)
    report('-test', [pan, '-test', home / 'tests'], writing)
    for side in ('a', 'b'):
        (home / side).mkdir()
        shutil.copy(data / 'tenth.csv', home / side)
    with open(home / 'b/tenth.csv', 'a') as changed:
        changed.write('0,0,,,,,\n')
    report('-diff', [pan, '-diff', home / 'a', home / 'b'], writing, exit_code=1)
    if args.peer:
        (home / 'peer').mkdir()
        (home / 'peer/pan.sh').symlink_to(args.peer.resolve() / 'pan')
        report('-compare, with Kettle', [pan, tenth, f'-compare={home / "peer"}'], writing)
    print()
