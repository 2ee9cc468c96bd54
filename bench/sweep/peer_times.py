"""Kettle's figures from earlier runs. They hold while a case and its number of rows stay the same."""
import hashlib
import json
from pathlib import Path

from .definitions import Case


class PeerTimes:
    def __init__(self, file: Path | None):
        self.file = file

    def get(self, name: str, case: Case, rows: int) -> dict | None:
        return self._all().get(self._key(name, case, rows))

    def put(self, name: str, case: Case, rows: int, figures: dict) -> None:
        if self.file:
            draft = self.file.with_suffix('.new')
            draft.write_text(json.dumps(self._all() | {self._key(name, case, rows): figures}, indent=1) + '\n')
            draft.replace(self.file)

    def _all(self) -> dict:
        return json.loads(self.file.read_text()) if self.file and self.file.exists() else {}

    @staticmethod
    def _key(name: str, case: Case, rows: int) -> str:
        definition = repr((case.main, case.called, case.level, case.compared))
        return f'{name} {rows} {hashlib.sha256(definition.encode()).hexdigest()[:12]}'
