"""From a path to a `Source`, whichever format the files have."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from domsip.errors import InputError
from domsip.formats.file_list import FileList
from domsip.formats.goal import Goal
from domsip.formats.legacy import Ask, read_legacy
from domsip.formats.source import Source
from domsip.formats.text import PathLike, is_file, read_text

__all__ = ["Source", "load", "load_asking"]

_LISTS = ("files2sip", "2sip")


def load(
    path: PathLike,
    *,
    benchmark: PathLike | None = None,
    order: int | None = None,
    expected_cost: bool = False,
) -> Source:
    """Reads a file list or the folder that holds one, or an SMPS file or stem.

    `benchmark` and `order` override the files. With a benchmark the objective is the files' own
    (ddsip.vSD) or the first-stage cost (SMPS, ddsip), unless `expected_cost` is set.
    """
    goal, path = Goal(benchmark, order, expected_cost), Path(path)
    if path.is_dir():
        found = next((path / name for name in _LISTS if is_file(path / name)), None)
        if found is None:
            raise InputError(path, None, "the folder holds no files2sip")
        path = found
    names = FileList(read_text(path))
    source = read_legacy(names, path.parent, goal)
    return replace(source, notes=source.notes + names.notes())


def load_asking(
    ask: Ask,
    *,
    benchmark: PathLike | None = None,
    order: int | None = None,
    expected_cost: bool = False,
) -> Source:
    """Reads the files that `ask(role)` names one at a time, relative to the current folder.

    The roles are the keys of `legacy.ROLES`. Whatever `ask` raises comes out as itself.
    """
    return read_legacy(ask, Path(), Goal(benchmark, order, expected_cost))
