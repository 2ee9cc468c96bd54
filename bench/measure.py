"""Timing a whole process, and reading what it has written."""
import hashlib
import os
import subprocess
import threading
import time
import zipfile
from pathlib import Path
from statistics import median
from xml.etree import ElementTree

MOST_SECONDS = 1800


class RunFailed(Exception):
    pass


def environment(home: Path, variables: dict, zone: str) -> dict[str, str]:
    """Writes the variables to a kettle.properties in `home`."""
    (home / '.kettle').mkdir(parents=True)
    (home / '.kettle/kettle.properties').write_text(''.join(f'{name}={value}\n' for name, value in variables.items()))
    # Node reads the extra certificates at every start.
    inherited = {name: value for name, value in os.environ.items() if name != 'NODE_EXTRA_CA_CERTS'}
    return inherited | {'KETTLE_HOME': str(home), 'TZ': zone}


def timed(command: list, env: dict[str, str] | None = None, log=None, seconds: int = MOST_SECONDS, exit_code: int = 0) -> dict:
    start = time.perf_counter()
    child = subprocess.Popen(command, env=env, stdout=log or subprocess.DEVNULL, stderr=log)
    limit = threading.Timer(seconds, child.kill)
    limit.daemon = True
    limit.start()
    _, status, usage = os.wait4(child.pid, 0)
    limit.cancel()
    if os.waitstatus_to_exitcode(status) != exit_code:
        raise RunFailed(f'{" ".join(map(str, command))} ended with {os.waitstatus_to_exitcode(status)}')
    return {'wall': time.perf_counter() - start, 'cpu': usage.ru_utime + usage.ru_stime, 'mb': usage.ru_maxrss / 1024}


def summarise(runs: list[dict]) -> dict:
    return runs[0] | {key: round(median(run[key] for run in runs), 3) for key in ('wall', 'cpu', 'mb')}


def describe(figures: dict) -> str:
    return f'{figures["wall"]:7.2f} s wall {figures["cpu"]:7.2f} s cpu {figures["mb"]:5.0f} MB'


def sha256(path: Path) -> str:
    with open(path, 'rb') as file:
        return hashlib.file_digest(file, 'sha256').hexdigest()


def list_cells(workbook: Path, result: Path) -> None:
    """Writes the values of the first sheet, which two writers may store differently."""
    def ends(archive: zipfile.ZipFile, part: str, tag: str):
        for _, element in ElementTree.iterparse(archive.open(part)):
            if element.tag.endswith('}' + tag):
                yield element
                element.clear()

    with zipfile.ZipFile(workbook) as archive, open(result, 'w', encoding='utf-8') as out:
        shared = 'xl/sharedStrings.xml'
        strings = [''.join(item.itertext()) for item in ends(archive, shared, 'si')] if shared in archive.namelist() else []
        for row in ends(archive, 'xl/worksheets/sheet1.xml', 'row'):
            for cell in row:
                if text := ''.join(cell.itertext()):
                    kind = cell.get('t', 'n')
                    print(cell.get('r'), strings[int(text)] if kind == 's' else f'{float(text):.7f}' if kind == 'n' else text, file=out)
