"""Checkpoints: a record of finished work beside an output file, so that an interrupted run can resume."""

import hashlib
import json
from pathlib import Path
from typing import Any


def fingerprint(*parts: Any) -> str:
    text = json.dumps(
        parts,
        default=lambda other: hashlib.sha256(other).hexdigest() if isinstance(other, bytes) else repr(other),
    )
    return hashlib.sha256(text.encode()).hexdigest()


class Journal:
    """Results by the fingerprint of all that they depend on, so stale ones are never used."""

    def __init__(self, output: Path | None) -> None:
        self._path = output and output.with_name(f"{output.name}.partial")
        self.done: dict[str, Any] = {}
        if self._path and self._path.exists():
            for line in self._path.read_bytes().splitlines():
                try:
                    key, result = json.loads(line)
                    self.done[key] = result
                except (ValueError, TypeError):
                    continue  # cut off by the interruption

    def record(self, key: str, result: Any) -> None:
        if self._path:
            with self._path.open("a", encoding="utf-8") as file:
                file.write("\n" + json.dumps([key, result]))

    def discard(self) -> None:
        """Remove the record once the output is written."""
        if self._path:
            self._path.unlink(missing_ok=True)
