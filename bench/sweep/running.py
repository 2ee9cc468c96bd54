"""Runs one case on one side."""
import gzip
import hashlib
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from measure import RunFailed, environment, timed

from .definitions import Case

ZONE = 'Europe/Berlin'
MOST_SECONDS = 300


def make_inputs(rows: int) -> Path:
    """In a process of its own: memory that this one has held would count towards its children's peaks."""
    script = Path(__file__).with_name('inputs.py')
    data = Path(tempfile.gettempdir()) / f'pan-sweep-inputs-{rows}'
    if not (data / 'done').exists():
        subprocess.run([sys.executable, '-B', script, data, str(rows)], check=True)
    return data


def set_up(case: Case, home: Path, rows: int) -> tuple[Path, dict[str, str]]:
    """Gives the main file and the environment."""
    data = make_inputs(rows)
    shutil.rmtree(home, ignore_errors=True)
    env = environment(home, {'DATA': data, 'OUT': home / 'out', 'CASE': home, 'ROWS': rows}, ZONE)
    (home / 'out').mkdir()
    main = 'main.kjb' if case.main.startswith('<job>') else 'main.ktr'
    for name, text in (case.called | {main: case.main}).items():
        (home / name).write_text(f'<?xml version="1.0" encoding="UTF-8"?>\n{text}', encoding='utf-8')
    if case.has_files:
        shutil.copytree(data / 'files', home / 'out/files')
    return home / main, env


def content(path: Path, compared: str) -> str:
    if compared == 'names':
        return ''
    with (gzip.open if path.suffix == '.gz' else open)(path, 'rb') as file:
        if compared == 'bytes':
            return hashlib.file_digest(file, 'sha256').hexdigest()
        if compared == 'lines':
            return str(sum(int.from_bytes(hashlib.md5(line).digest()) for line in file))
        return str(sum(1 for _ in file))


def run_case(bin_dir: Path, case: Case, home: Path, rows: int) -> dict:
    """Gives the figures and a digest of the result, or the end of the log under 'failure'."""
    main, env = set_up(case, home, rows)
    tool = 'kitchen' if main.suffix == '.kjb' else 'pan'
    try:
        with open(home / 'log.txt', 'wb') as log:
            figures = timed([bin_dir.resolve() / tool, f'-file={main}', f'-level={case.level}'], env, log, MOST_SECONDS)
    except RunFailed as failure:
        with open(home / 'log.txt', encoding='utf-8', errors='replace') as log:
            return {'failure': next((line.strip() for line in log if 'ERROR' in line), str(failure))}
    out = home / 'out'
    written = [f'{path.relative_to(out)} {content(path, case.compared)}' for path in sorted(out.rglob('*')) if path.is_file()]
    return figures | {'sha256': hashlib.sha256('\n'.join(written).encode()).hexdigest()}
