"""Finds the problems that a benchmark is asked to run."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from domsip.formats.load import load
from domsip.program import Program
from families import generate


@dataclass(frozen=True)
class Case:
    name: str
    path: Path | None = None  # None: generated from the name
    expected: dict[str, Any] = field(default_factory=dict)

    def program(self) -> Program:
        return generate(self.name) if self.path is None else load(self.path).program


def find_cases(words: Iterable[str]) -> Iterator[Case]:
    """Each word is a problem's path, a folder of such folders, or the name of a generated one."""
    for word in words:
        path = Path(word)
        if not path.exists():
            yield Case(word)
            continue
        for found in sorted(listing.parent for listing in path.glob("*/files2sip")) or [path]:
            answer = found / "expected.json"
            expected = json.loads(answer.read_text()) if answer.is_file() else {}
            yield Case(found.resolve().name, found, expected)
