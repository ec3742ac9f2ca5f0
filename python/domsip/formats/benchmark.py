"""Benchmark files: two columns, probability and value, as plain text or a spreadsheet's CSV."""

from __future__ import annotations

import csv
import re
from dataclasses import dataclass

import numpy as np

from domsip.formats.limits import INFINITE
from domsip.formats.numbers import coefficient, probabilities, to_float, to_floats
from domsip.formats.text import PathLike, TextFile, quoted, read_text
from domsip.program import Floats
from domsip.wording import counted

_Row = tuple[int, list[str]]

_SAMPLE = 50
_PLAIN = re.compile(r"(?:[^\S\n]*+(?:\S++[^\S\n]++\S++[^\S\n]*+)?+(?:\n|\Z))*+")
# A spreadsheet's #N/A or #DIV/0! is a broken value, not a comment.
_COMMENT = re.compile(r"\*.*|#(?<!\S#)(?!N/A|[A-Z/0]{3,6}[!?]).*")
_NUMERAL = re.compile(r"[-+\u2212.\d][-+.,'\u2019\deEdD \u00a0\u202f]*[.\d%]|\d")
_PROBABILITY = re.compile(r"prob|weight|wahrsch|likel|^pr?$|^p[_(\[ ]", re.IGNORECASE)
_VALUE = re.compile(r"value|cost|profit|outcome|return|loss|bench|wert|kosten|^d$", re.IGNORECASE)
_PROBABILITY_CELL = re.compile(
    r"^(?:[01]|n/?a|null|-+)$|^#|(?<!\d)0?[.,]\d|\d\s?%|\de-\d", re.IGNORECASE
)
_GROUPED = {
    ".": re.compile(r"[-+\u2212]?[1-9]\d{0,2}(?:[,' \u00a0\u202f\u2019]\d{3})+(?:\.\d*)?"),
    ",": re.compile(r"[-+\u2212]?[1-9]\d{0,2}(?:[.' \u00a0\u202f\u2019]\d{3})+(?:,\d*)?"),
}
_EITHER_WAY = re.compile(r"[-+\u2212]?[1-9]\d{0,2}[.,]\d{3}")


@dataclass(frozen=True, eq=False)
class BenchmarkFile:
    """A distribution in the file's order and the file's sense, be that costs or profits."""

    values: Floats
    probability: Floats
    notes: tuple[str, ...]


def read_benchmark(path: PathLike) -> BenchmarkFile:
    file = read_text(path)
    notes: list[str] = []
    table = to_floats(file.text) if _PLAIN.fullmatch(file.text) else None
    if table is not None and (np.abs(table) < INFINITE).all():
        table, lines = table.reshape(-1, 2), None
    else:
        table, lines = _read_table(file)

    def line_of(point: int) -> int:
        return (lines or [line for line, _ in file.lines()])[point]

    weights, values = table.T.copy()
    if abs(weights.sum() - 1) > 0.011 and values.min() >= 0 and abs(values.sum() - 1) < 1e-6:
        cause = f"the probabilities sum to {weights.sum():.10g}, not 1: are the columns swapped?"
        raise file.error(line_of(0), f"{cause} The probability comes first, then the value")
    return BenchmarkFile(values, probabilities(file, weights, line_of, notes), tuple(notes))


def _read_table(file: TextFile) -> tuple[Floats, list[int]]:
    lines = [
        (line, text)
        for line, text in TextFile(file.path, _COMMENT.sub("", file.text)).lines()
        if text.strip(" \t,;|\"'\u00a0")  # spreadsheets write empty rows as separators
    ]
    delimiter = _delimiter(file, lines[-_SAMPLE:])
    header, rows = _split_heading([(at, _cells(file, at, text, delimiter)) for at, text in lines])
    if not rows:
        cause = "no benchmark: expected lines of a probability and a value"
        raise file.error(file.last_line, cause)
    rows = _named_columns(header, rows) or [(line, _filled(cells)) for line, cells in rows]
    for line, cells in rows:
        if len(cells) != 2:
            cause = f"{counted(len(cells), 'column')}, not 2 (probability and value)"
            if delimiter == "," and len(cells) > 2:
                cause += "; with decimal commas, separate by semicolons"
            raise file.error(line, cause)
    mark = _decimal_mark(file, rows, delimiter)
    table = np.array([[_number(file, line, cell, mark) for cell in cells] for line, cells in rows])
    return table, [line for line, _ in rows]


def _delimiter(file: TextFile, sample: list[tuple[int, str]]) -> str | None:
    """The one that finds two numbers in most lines; None for white space, as in `0,5 10,2`."""

    def fit(delimiter: str | None) -> tuple[int, bool]:
        rows = [_cells(file, line, text, delimiter) for line, text in sample]
        return sum(sum(map(_is_numeral, cells)) >= 2 for cells in rows), len(rows[-1]) > 1

    return max((";", "|", "\t", None, ","), key=fit) if sample else None


def _cells(file: TextFile, line: int, text: str, delimiter: str | None) -> list[str]:
    if '"' not in text:
        return [cell.strip() for cell in text.split(delimiter)]
    text = text if delimiter else text.strip().replace("\t", " ")
    try:
        cells = next(csv.reader([text], delimiter=delimiter or " ", skipinitialspace=True))
    except csv.Error as error:
        raise file.error(line, f"broken CSV: {error}") from None
    return [cell.strip() for cell in cells]


def _filled(cells: list[str]) -> list[str]:
    return [cell for cell in cells if cell]


def _is_numeral(cell: str) -> bool:
    return _NUMERAL.fullmatch(cell) is not None or to_float(cell) is not None


def _split_heading(rows: list[_Row]) -> tuple[list[str], list[_Row]]:
    """The header that names a column of probabilities, if there is one, and the rows of data."""
    header: list[str] = []
    for at, (_, cells) in enumerate(rows):
        filled = _filled(cells)
        if _is_data(filled) or (header and any(map(_is_numeral, filled))):
            return header, rows[at:]
        if len(filled) > 1 and sum(bool(_PROBABILITY.search(cell)) for cell in filled) == 1:
            header = cells
    return header, []


def _is_data(cells: list[str]) -> bool:
    """A title may hold a year, but a first line with one broken number is still data."""
    numerals = [_is_numeral(cell) for cell in cells]
    if len(cells) == 2 and numerals[0] != numerals[1]:
        return _PROBABILITY_CELL.search(cells[0]) is not None
    return all(numerals) and not (
        len(cells) == 1 and re.fullmatch(r"(19|20)\d\d(-\d\d)*", cells[0])
    )


def _named_columns(header: list[str], rows: list[_Row]) -> list[_Row] | None:
    """Under a header the columns may be in any order, among row numbers, labels and remarks."""
    if any(len(cells) != len(header) for _, cells in rows):
        return None
    chance = next(at for at, name in enumerate(header) if _PROBABILITY.search(name))
    others = [at for at, cell in enumerate(rows[0][1]) if at != chance and _is_numeral(cell)]
    if len(others) > 1:
        others = [at for at in others if _VALUE.search(header[at])]
    if len(header) == 2:
        others = [1 - chance]
    if len(others) != 1:
        return None
    return [(line, [cells[chance], cells[others[0]]]) for line, cells in rows]


def _decimal_mark(file: TextFile, rows: list[_Row], delimiter: str | None) -> str:
    """The mark that some number proves. `1,234` alone proves nothing."""
    proofs: dict[str, tuple[int, str]] = {}
    doubtful = None
    for line, cells in rows:
        for cell in cells:
            if _EITHER_WAY.fullmatch(cell):
                if "," in cell or delimiter == ";":
                    doubtful = doubtful or (line, cell)
            elif marks := re.findall(r"[.,]", cell):
                repeated = marks.count(marks[-1]) > 1
                proofs.setdefault(
                    ".,".replace(marks[-1], "") if repeated else marks[-1], (line, cell)
                )
    if len(proofs) == 2:
        (_, one), (line, other) = sorted(proofs.values())
        cause = f"{quoted(other)} and {quoted(one)} mix decimal points and decimal commas"
        raise file.error(line, cause)
    if doubtful and not proofs:
        line, cell = doubtful
        cause = f"{quoted(cell)} may hold a decimal mark or a thousands separator"
        raise file.error(line, f"{cause}: write it with more or fewer decimals, or with none")
    return next(iter(proofs), ".")


def _number(file: TextFile, line: int, cell: str, mark: str) -> float:
    word = cell.removesuffix("%").strip()
    if mark == "," and _EITHER_WAY.fullmatch(word) and "." in word:
        cause = f"{quoted(cell)} has a point among decimal commas: drop it if it groups thousands"
        raise file.error(line, cause)
    if _GROUPED[mark].fullmatch(word):
        word = re.sub(rf"[^-+\u2212\d{mark}]", "", word)
    word = word.replace(mark, ".")
    value = coefficient(file, line, word if to_float(word) is not None else cell)
    return value / 100 if cell.endswith("%") else value
