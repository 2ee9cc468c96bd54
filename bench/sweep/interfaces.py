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

    def report(name: str, command: list, against: dict | None = None) -> dict:
        figures = summarise([timed(command, env) for _ in range(args.runs)])
        share = f' | {figures[args.by] / against[args.by]:4.1f} times writing a file' if against else ''
        print(f'{name:22} {describe(figures)}{share}', flush=True)
        return figures

    print(f'The other interfaces, on {rows:,} rows')
    writing = report('writing a file', [pan, f'-file={main}'])
    report('library: run', [*library, 'run', main, str(rows)], writing)
    report('library: rows', [*library, 'rows', home / 'read.ktr', str(rows)], writing)
    report('library: feed', [*library, 'feed', home / 'feed.ktr', str(rows)], writing)
    report('-preview -json', [pan, f'-file={main}', '-preview=read', '-json', f'-rows={rows}'], writing)
    report('-record', [pan, f'-file={main}', f'-record={home / "tests"}'], writing)
    report('-test', [pan, '-test', home / 'tests'], writing)
    for side in ('a', 'b'):
        (home / side).mkdir()
        shutil.copy(data / 'orders.csv', home / side)
    with open(home / 'b/orders.csv', 'a') as changed:
        changed.write('0,0,,,,,\n')
    report('-diff', ['sh', '-c', '"$@"; test $? = 1', 'sh', pan, '-diff', home / 'a', home / 'b'], writing)
    if args.peer:
        (home / 'peer').mkdir()
        (home / 'peer/pan.sh').symlink_to(args.peer.resolve() / 'pan')
        report("-compare, with Kettle's", [pan, f'-file={main}', f'-compare={home / "peer"}'], writing)
    fill_database(home / 'orders.db', data / 'orders.csv')
    extracting = report('a query to a file', [pan, f'-file={home / "query.ktr"}'])
    report('-query -json', [pan, f'-file={home / "query.ktr"}', f'-query={QUERY}', '-json', f'-rows={rows}'], extracting)
    report('-check of 2,000 steps', [pan, '-check', home / 'long.ktr'])
    print()
