"""Benchmark files: two columns, probability and value, as plain text or a spreadsheet's CSV."""

from __future__ import annotations

import csv
import re
from dataclasses import dataclass

import numpy as np

from domsip.formats.limits import INFINITE
from domsip.formats.numbers import coefficient, probabilities, to_float, to_floats
from domsip.formats.text import PathLike, TextFile, counted, quoted, read_text
from domsip.program import Floats

_Row = tuple[int, list[str]]

_PLAIN = re.compile(r"(?:[^\S\n]*+(?:\S++[^\S\n]++\S++[^\S\n]*+)?+(?:\n|\Z))*+")
_STARTS_A_NUMBER = re.compile(r"""["'\s]*+[-+\u2212(]?[$€£]?\s?[.,]?\d""")
_PROBABILITY = re.compile(r"prob|weight|wahrsch|likel|^pr?$|^p[_(\[ ]", re.IGNORECASE)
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
        for line, text in _uncommented(file).lines()
        if text.strip(" \t,;|\"'\u00a0")  # spreadsheets write empty rows as separators
    ]
    sample = next((text for _, text in reversed(lines) if re.search(r"\d", text)), "")
    delimiter = _delimiter(sample)
    rows = [(line, _cells(file, line, text, delimiter)) for line, text in lines]
    first = next((at for at, (_, cells) in enumerate(rows) if _is_data(cells)), None)
    if first is None:
        raise file.error(
            file.last_line, "no benchmark: expected lines of a probability and a value"
        )
    header, rows = rows[first - 1][1] if first else [], rows[first:]
    if len(rows[0][1]) == 1 and len(header) != 2:
        raise file.error(rows[0][0], "one column, where two are needed: probability and value")
    for line, cells in rows:
        if len(cells) != 2:
            hint = "; with decimal commas, separate by semicolons" if delimiter == "," else ""
            cause = f"{counted(len(cells), 'column')}, not 2 (probability and value)"
            raise file.error(line, cause + (hint if len(cells) > 2 else ""))
    mark = _decimal_mark(file, rows, delimiter)
    table = np.array([[_number(file, line, cell, mark) for cell in cells] for line, cells in rows])
    if [bool(_PROBABILITY.search(name)) for name in header] == [False, True]:
        table = table[:, ::-1]
    return table, [line for line, _ in rows]


def _uncommented(file: TextFile) -> TextFile:
    """A spreadsheet's `#N/A` is a broken value, not a comment."""
    return TextFile(file.path, re.sub(r"(?m)^[ \t]*#.*|\*.*|[ \t]#(?![A-Z]).*", "", file.text))


def _delimiter(text: str) -> str | None:
    """None for white space, as in `0,5 10,2`."""
    bare = re.sub(r'"[^"]*"', "0", text).strip()
    for delimiter in ";|":
        if delimiter in bare:
            return delimiter
    if "," in bare and (len(bare.split()) == 1 or re.search(r",\s|\s,", bare)):
        return ","
    return "\t" if bare.count("\t") == 1 and len(bare.split()) > 2 else None


def _cells(file: TextFile, line: int, text: str, delimiter: str | None) -> list[str]:
    if delimiter is None and '"' not in text:
        tabbed = "\t" in text and not _STARTS_A_NUMBER.match(text)
        cells = text.split("\t" if tabbed else None)
    else:
        text = text.strip() if delimiter else text.strip().replace("\t", " ")
        try:
            cells = next(csv.reader([text], delimiter=delimiter or " ", skipinitialspace=True))
        except csv.Error as error:
            raise file.error(line, f"broken CSV: {error}") from None
    return [cell.strip() for cell in cells if cell.strip()]


def _is_data(cells: list[str]) -> bool:
    """Titles and headers hold words; a first line with one broken number is still data."""
    numeric = [bool(_STARTS_A_NUMBER.match(cell)) or to_float(cell) is not None for cell in cells]
    if len(cells) == 2 and numeric == [True, False]:
        return 0 <= (to_float(cells[0].replace(",", ".")) or 0) <= 1 and " " not in cells[0]
    return any(numeric) and all(numeric) and not re.search(r"[^\W\d]{4}|\d-\d+-", cells[0])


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
