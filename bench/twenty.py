"""The twenty workloads of the folder `workloads`."""
import json
import shutil
import subprocess
import sys
import tempfile
from argparse import Namespace
from pathlib import Path
from statistics import geometric_mean

from databases import DATABASE_WORK, DB, sql
from measure import describe, environment, list_cells, sha256, summarise, timed

HERE = Path(__file__).resolve().parent
ROWS = 2_000_000
WORKLOADS = ['startup', 'convert', 'text-file', 'cleanse', 'sort', 'join', 'lookup-group', 'script', 'expressions',
             'excel-read', 'excel-write', 'json-read', 'xml-read', *DATABASE_WORK, 'job-loop']
# Kettle 5.4 cannot run these. They hold the rows of excel-read, and so must give its result.
WITHOUT_KETTLE = ('json-read', 'xml-read')
WITH_DUCKDB = ('convert', 'sort')


def make_data(rows: int) -> Path:
    """In a process of its own: memory that this one has held would count towards its children's peaks."""
    subprocess.run([sys.executable, '-B', HERE / 'data.py', str(rows)], check=True)
    return Path(tempfile.gettempdir()) / f'pan-bench-inputs-{rows}'


def run_once(bin_dir: Path, name: str, data: Path) -> dict:
    servers = DATABASE_WORK.get(name, {})
    home = Path(tempfile.mkdtemp(prefix='pan-bench-'))
    try:
        env = environment(home, {'DATA': data, 'OUT': home, **DB}, 'UTC')
        for server, (setup, _) in servers.items():
            sql(server, f'create database {DB["DB_NAME"]} {"character set utf8mb4" if server == "mysql" else ""}', None)
            sql(server, setup.format(data=data))
        tool, file = ('kitchen', f'{name}.kjb') if name == 'job-loop' else ('pan', f'{name}.ktr')
        figures = timed([bin_dir.resolve() / tool, f'-file={HERE / "workloads" / file}', '-level=Basic'], env)
        for server, (_, check) in servers.items():
            if check:
                (home / 'result.txt').write_bytes(sql(server, check))
        if (home / 'result.xlsx').exists():
            list_cells(home / 'result.xlsx', home / 'result.txt')
        return figures | {'sha256': sha256(home / 'result.txt')}
    finally:
        shutil.rmtree(home)
        for server in servers:
            sql(server, f'drop database if exists {DB["DB_NAME"]} {"with (force)" if server == "postgres" else ""}', None)


def run_duckdb(name: str, data: Path) -> dict:
    with tempfile.TemporaryDirectory(prefix='pan-bench-') as home:
        result = Path(home) / 'result.txt'
        return timed(['node', HERE / 'duckdb.mjs', name, data / 'orders.csv', result]) | {'sha256': sha256(result)}


def verdict(same: bool) -> str:
    return 'same result' if same else 'WRONG RESULT'


def passes(args: Namespace) -> bool:
    if unknown := set(args.names) - set(WORKLOADS):
        sys.exit(f'there is no workload {", ".join(unknown)}; there are {", ".join(WORKLOADS)}')
    data = make_data(int(ROWS * args.scale))
    stored = json.loads((HERE / 'kettle.json').read_text())
    estimates = args.scale == 1 and not args.peer
    passed, speedups = True, []
    for name in args.names or WORKLOADS:
        has_kettle = name not in WITHOUT_KETTLE
        peer = args.peer if has_kettle else args.baseline
        if estimates or args.record:
            yardstick = timed(['gzip', '-1', '-c', data / 'orders.csv'])['cpu']
        rounds = [[run_once(side, name, data) for side in (args.bin, peer) if side] for _ in range(args.runs)]
        ours = summarise([pair[0] for pair in rounds])
        line = f'{name:13} {describe(ours)}'
        if peer or (estimates and has_kettle):
            other = summarise([pair[1] for pair in rounds]) if peer else stored[name]
            speedup = other['wall'] * (1 if peer else yardstick / other['yardstick']) / ours['wall']
            same = ours['sha256'] == other['sha256']
            passed &= same
            line += (f' | {speedup:5.1f}x {"Kettle" if has_kettle else "the baseline"}'
                     f' ({f"side by side, {describe(other)}" if peer else "estimated"}),'
                     f' {ours["mb"] / other["mb"]:.2f} of its memory, {verdict(same)}')
            if has_kettle:
                speedups.append(speedup)
                passed &= speedup >= args.at_least
            if has_kettle and args.record and peer:
                stored[name] = other | {'yardstick': round(yardstick, 3)}
                (HERE / 'kettle.json').write_text(json.dumps(stored, indent=1) + '\n')
        elif args.scale == 1:
            same = ours['sha256'] == stored['excel-read']['sha256']
            passed &= same
            line += f' | {verdict(same)}'
        print(line, flush=True)
        if args.duckdb and name in WITH_DUCKDB:
            duck = summarise([run_duckdb(name, data) for _ in range(args.runs)])
            print(f'{"  by DuckDB":13} {describe(duck)} | {verdict(duck["sha256"] == ours["sha256"])}', flush=True)
    if len(speedups) > 1:
        print(f'geometric mean {geometric_mean(speedups):.1f}x, lowest {min(speedups):.1f}x')
    return passed
