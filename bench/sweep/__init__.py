"""Times every type that needs no server, in its usual modes, beside Kettle."""
import sys
import tempfile
from argparse import Namespace
from fnmatch import fnmatch
from pathlib import Path
from statistics import geometric_mean

from measure import describe, summarise

from .cases import FAMILIES
from .definitions import Case
from .interfaces import time_interfaces
from .left_out import print_left_out
from .peer_times import PeerTimes
from .running import run_case

SIZES = [300_000, 1000]


def measure(bin_dir: Path, case: Case, home: Path, rows: int, runs: int) -> dict:
    figures = [run_case(bin_dir, case, home, rows) for _ in range(runs)]
    return next((run for run in figures if 'failure' in run), None) or summarise(figures)


def kettles(name: str, case: Case, folder: Path, rows: int, args: Namespace) -> dict | None:
    if case.without_kettle:
        return {'failure': case.without_kettle}
    times = PeerTimes(args.peer_times)
    figures = times.get(name, case, rows)
    if not figures and args.peer:
        figures = measure(args.peer, case, folder / 'kettle', rows, args.runs)
        times.put(name, case, rows, figures)
    return figures


def sweep(cases: dict[str, Case], folder: Path, rows: int, args: Namespace) -> bool:
    print(f'{rows:,} rows')
    passed, ratios = True, {}
    for name, case in cases.items():
        home = folder / name if args.keep else folder
        ours = measure(args.bin, case, home / 'ours', rows, args.runs)
        if 'failure' in ours:
            print(f'{name:22} FAILED: {ours["failure"]}', flush=True)
            passed = False
            continue
        line = f'{name:22} {describe(ours)}'
        other = kettles(name, case, home, rows, args)
        if other and 'failure' in other:
            line += f' | not on Kettle: {other["failure"]}'
        elif other:
            ratios[name] = other[args.by] / ours[args.by]
            same = ours['sha256'] == other['sha256']
            passed &= same and ratios[name] >= args.at_least
            line += f' | Kettle {describe(other)} | {ratios[name]:5.1f}x, {"same" if same else "DIFFERENT"} {case.compared}'
        print(line, flush=True)
    if ratios:
        worst = ', '.join(f'{name} {ratios[name]:.1f}x' for name in sorted(ratios, key=ratios.get)[:10])
        print(f'geometric mean of {len(ratios)} ratios of {args.by} time: {geometric_mean(ratios.values()):.1f}x\nthe worst: {worst}\n')
    return passed


def passes(args: Namespace) -> bool:
    cases = {}
    for pattern in args.names or ['*']:
        found = {name: case for family, listed in FAMILIES.items() for name, case in listed.items() if pattern == family or fnmatch(name, pattern)}
        if not found and pattern != 'interfaces':
            sys.exit(f'there is no case {pattern}; the families are {", ".join(FAMILIES)} and interfaces')
        cases |= found
    with tempfile.TemporaryDirectory(prefix='pan-sweep-') as temporary:
        folder = (args.keep or Path(temporary)).resolve()
        passed = [sweep(cases, folder, rows, args) for rows in args.rows or SIZES if cases]
        if not args.names or 'interfaces' in args.names:
            time_interfaces(folder / 'interfaces', args)
    if not args.names:
        passed.append(print_left_out())
    return all(passed)
