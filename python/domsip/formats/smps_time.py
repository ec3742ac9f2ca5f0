"""The time file of SMPS: which rows and columns are the first stage."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np

from domsip.formats.linear import ModelFile
from domsip.formats.mps import Splitter
from domsip.formats.stages import rows_with_recourse
from domsip.formats.text import TextFile, quoted
from domsip.program import Bools
from domsip.wording import counted

_Line = tuple[int, list[str]]


def records(file: TextFile, split: Splitter) -> Iterator[tuple[int, list[str], bool]]:
    """The fields of each line up to ENDATA, with its number and whether it is indented."""
    tail = file.text.rstrip()
    if tail[-6:].upper() != "ENDATA" and "ENDATA" not in tail.upper():
        raise file.error(file.last_line, "no ENDATA: the file is cut off")
    for line, text in file.lines():
        words = split(text)
        if "*" in text:
            words = words[: next((at for at, w in enumerate(words) if w[0] == "*"), len(words))]
        if len(words) == 1 and words[0].upper() == "ENDATA":
            return
        if words:
            yield line, words, text[0].isspace()
    raise file.error(file.last_line, "no ENDATA: the file is cut off")


def read_time(file: TextFile, model: ModelFile, split: Splitter) -> tuple[Bools, Bools]:
    """Masks of the first stage's columns and rows."""
    sections: dict[str, list[_Line]] = {"PERIODS": [], "ROWS": [], "COLUMNS": []}
    section = None
    for line, words, indented in records(file, split):
        word = words[0].upper()
        if word in sections and (len(words) == 1 or section is None or not indented):
            section = word
        elif section is not None:
            sections[section].append((line, words))
        elif word not in ("TIME", "NAME"):
            raise file.error(line, f"expected TIME or PERIODS, found {quoted(words[0])}")
    periods = sections["PERIODS"]
    if len(periods) != 2:
        line = periods[2][0] if periods[2:] else file.last_line
        raise file.error(
            line, f"{counted(len(periods), 'stage')}: domsip solves two-stage problems"
        )

    if sections["COLUMNS"]:
        names = [words[-1] for _, words in periods]
        columns = _assigned(file, sections["COLUMNS"], model.column_index, names, "column")
        constraints = [each for each in sections["ROWS"] if each[1][0] not in model.free_rows]
        rows = _assigned(file, constraints, model.row_index, names, "row")
    else:
        columns, rows = _by_position(file, periods, model)
    if (mixed := np.flatnonzero(rows & rows_with_recourse(model, columns))).size:
        name = quoted(model.row_names[mixed[0]])
        raise file.error(periods[1][0], f"the first-stage row {name} holds a second-stage column")
    return columns, rows


def _by_position(file: TextFile, periods: list[_Line], model: ModelFile) -> tuple[Bools, Bools]:
    """Each period names its first column and row. What comes before the second is the first."""
    starts = []
    for line, words in periods:
        if len(words) != 3:
            raise file.error(
                line, "a period must give its first column, its first row and its name"
            )
        column, row = words[:2]
        if column not in model.column_index:
            raise file.error(line, f"the core has no column {quoted(column)}")
        if row not in model.row_index and row not in model.free_rows:
            raise file.error(line, f"the core has no row {quoted(row)}")
        position = model.row_index[row] if row in model.row_index else model.free_rows[row]
        starts.append((model.column_index[column], position))
    (first_column, _), (second_column, second_row) = starts
    if first_column > 0:
        cause = f"the first period must start at the first column, {quoted(model.column_names[0])}"
        raise file.error(periods[0][0], cause)
    return (
        np.arange(len(model.column_names)) < second_column,
        np.arange(len(model.row_names)) < second_row,
    )


def _assigned(
    file: TextFile, lines: list[_Line], index: Mapping[str, int], periods: list[str], noun: str
) -> Bools:
    first: dict[str, bool] = {}
    for line, words in lines:
        if len(words) != 2 or words[1] not in periods:
            raise file.error(line, f"expected a {noun} and one of the two periods")
        if words[0] not in index:
            raise file.error(line, f"the core has no {noun} {quoted(words[0])}")
        if words[0] in first:
            raise file.error(line, f"{noun} {quoted(words[0])} is listed twice")
        first[words[0]] = words[1] == periods[0]
    if missing := [name for name in index if name not in first]:
        raise file.error(file.last_line, f"{noun} {quoted(missing[0])} has no period")
    return np.array([first[name] for name in index], dtype=bool)
