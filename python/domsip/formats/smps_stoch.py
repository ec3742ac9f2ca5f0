"""The stoch file of SMPS, as independent factors: the scenarios, each block, each INDEP entry."""

from __future__ import annotations

from array import array
from dataclasses import dataclass, field
from typing import NamedTuple

from domsip.formats.limits import MAX_SCENARIOS
from domsip.formats.linear import ModelFile
from domsip.formats.mps import Splitter
from domsip.formats.numbers import number, to_float
from domsip.formats.smps_time import records
from domsip.formats.text import TextFile, quoted

_SECTIONS = ("SCENARIOS", "INDEP", "BLOCKS")
_REFUSED = ("NODES", "DISTRIB", "CHANCE", "ICC", "SIMPLE", "ROBUST", "PLINQUAD")
_MODES = ("REPLACE", "ADD", "MULTIPLY")
_BOUNDS = {
    "UP": ["upper"],
    "UI": ["upper"],
    "LO": ["lower"],
    "LI": ["lower"],
    "FX": ["lower", "upper"],
}


class Entry(NamedTuple):
    """A place in the core."""

    kind: str  # matrix, cost, constant, rhs, range, lower or upper
    row: int = -1
    column: int = -1


@dataclass(eq=False)
class Factor:
    """A discrete random vector. An outcome has its parent's values where it lists none."""

    title: str
    mode: str
    names: list[str] = field(default_factory=list)
    weights: list[float] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    parents: list[int] = field(default_factory=list)  # -1 for the core
    starts: list[int] = field(default_factory=list)  # of each outcome, in the three arrays below
    places: array[int] = field(default_factory=lambda: array("i"))  # indices into `entries`
    values: array[float] = field(default_factory=lambda: array("d"))
    value_lines: array[int] = field(default_factory=lambda: array("i"))
    entries: dict[Entry, int] = field(default_factory=dict)
    known: dict[tuple[str, str], int] = field(default_factory=dict)  # places by their spelling

    def add_outcome(self, line: int, weight: float, parent: int) -> None:
        self.weights.append(weight)
        self.lines.append(line)
        self.parents.append(parent)
        self.starts.append(len(self.places))

    def add_value(self, line: int, entry: Entry, value: float) -> None:
        self.places.append(self.entries.setdefault(entry, len(self.entries)))
        self.values.append(value)
        self.value_lines.append(line)

    def add_known(self, line: int, column: str, row: str, word: str) -> bool:
        """The short way for nearly every line of a large file: a plain value for a known entry."""
        try:
            place, value = self.known[column, row], float(word)
        except (KeyError, ValueError):
            return False
        if value != value or "_" in word:
            return False
        self.places.append(place)
        self.values.append(value)
        self.value_lines.append(line)
        return True


def read_stoch(file: TextFile, model: ModelFile, split: Splitter) -> list[Factor]:
    return _Reader(file, model).read(split)


class _Reader:
    def __init__(self, file: TextFile, model: ModelFile) -> None:
        self.file, self.model = file, model
        self.section, self.mode = "", "REPLACE"
        self.factors: dict[object, Factor] = {}
        self.open: Factor | None = None
        self.scenarios: dict[str, int] = {}
        self.periods: set[str] = set()

    def read(self, split: Splitter) -> list[Factor]:
        for line, words, indented in records(self.file, split):
            if self.open and len(words) == 3 and self.open.add_known(line, *words):
                continue
            if self._is_heading(words, indented):
                self._heading(line, [word.upper() for word in words])
            elif self.section == "INDEP":
                self._independent(line, words)
            elif self._starts_outcome(words):
                (self._scenario if self.section == "SCENARIOS" else self._block)(line, words)
            elif self.open:
                for entry, value in self._values(line, words):
                    self.open.add_value(line, entry, value)
                if len(words) == 3 and not self._is_bound(words):
                    self.open.known[words[0], words[1]] = self.open.places[-1]
            else:
                wanted = {"SCENARIOS": "SC", "BLOCKS": "BL"}.get(self.section)
                wanted = wanted or "SCENARIOS, INDEP or BLOCKS"
                raise self.file.error(line, f"expected {wanted}, found {quoted(words[0])}")
        if not self.factors:
            raise self.file.error(self.file.last_line, "the file holds no scenario")
        return list(self.factors.values())

    def _is_heading(self, words: list[str], indented: bool) -> bool:
        word = words[0].upper()
        if word in ("STOCH", "NAME"):
            return not self.section
        if word not in _SECTIONS and word not in _REFUSED:
            return False
        return to_float(words[-1]) is None and not (
            indented and words[0] in self.model.column_index
        )

    def _heading(self, line: int, words: list[str]) -> None:
        if words[0] in _REFUSED:
            raise self.file.error(line, f"the section {words[0]} is not supported")
        if words[0] not in _SECTIONS:
            return
        self.section, self.mode, self.open = words[0], "REPLACE", None
        for word in words[1:]:
            if word in _MODES:
                self.mode = word
            elif word != "DISCRETE":
                continuous = word.endswith(("UNIFORM", "NORMAL", "NORM", "GAMMA", "BETA"))
                what = "a continuous distribution" if continuous else "not supported"
                cause = f"{self.section} {quoted(word)} is {what}: domsip reads DISCRETE ones only"
                raise self.file.error(line, f"{cause}, so sample it into scenarios")

    def _starts_outcome(self, words: list[str]) -> bool:
        if words[0].upper() != {"SCENARIOS": "SC", "BLOCKS": "BL"}.get(self.section):
            return False
        is_column = words[0] in self.model.column_index
        return not (is_column and len(words) > 2 and to_float(words[2]) is not None)

    def _factor(self, line: int, key: object, title: str) -> Factor:
        if key not in self.factors:
            self.factors[key] = Factor(title, self.mode)
        factor = self.factors[key]
        if factor.mode != self.mode:
            raise self.file.error(line, f"{title}: both {factor.mode} and {self.mode}")
        if len(factor.weights) == MAX_SCENARIOS:
            raise self.file.error(line, f"more than the limit of {MAX_SCENARIOS:,} scenarios")
        return factor

    def _scenario(self, line: int, words: list[str]) -> None:
        if len(words) not in (4, 5):
            raise self.file.error(line, "SC must give a name, a parent, a probability and a period")
        name, parent = words[1].strip("'"), words[2].strip("'")
        if parent not in self.scenarios and parent.upper() != "ROOT":
            raise self.file.error(line, f"the parent {quoted(parent)} is no earlier scenario")
        self._period(line, words[4:])
        self.open = self._factor(line, "SCENARIOS", "the scenarios")
        self.open.add_outcome(
            line, number(self.file, line, words[3]), self.scenarios.get(parent, -1)
        )
        self.scenarios[name] = len(self.open.names)
        self.open.names.append(name)

    def _block(self, line: int, words: list[str]) -> None:
        if len(words) not in (3, 4):
            raise self.file.error(line, "BL must give a name, a period and a probability")
        self._period(line, words[2:-1])
        self.open = self._factor(line, ("BL", words[1]), f"block {quoted(words[1])}")
        parent = (
            0 if self.open.weights else -1
        )  # later outcomes list how they differ from the first
        self.open.add_outcome(line, number(self.file, line, words[-1]), parent)

    def _independent(self, line: int, words: list[str]) -> None:
        named = 3 if self._is_bound(words) and words[1] not in self.model.column_index else 2
        if len(words) - named not in (2, 3):
            cause = "a line of INDEP must hold a column, a row, a value, a period and a probability"
            raise self.file.error(line, cause)
        self._period(line, words[named + 1 : -1])
        values = self._values(line, words[: named + 1])
        entries = tuple(entry for entry, _ in values)
        factor = self._factor(line, entries, quoted(" ".join(words[:named])))
        factor.add_outcome(line, number(self.file, line, words[-1]), -1)
        for entry, value in values:
            factor.add_value(line, entry, value)

    def _period(self, line: int, names: list[str]) -> None:
        self.periods.update(name.upper() for name in names)
        if len(self.periods) > 2:
            raise self.file.error(line, "a third stage: domsip solves two-stage problems")

    def _is_bound(self, words: list[str]) -> bool:
        if words[0].upper() not in _BOUNDS or len(words) < 3:
            return False
        return words[0] not in self.model.column_index or to_float(words[2]) is None

    def _values(self, line: int, words: list[str]) -> list[tuple[Entry, float]]:
        if self._is_bound(words) and len(words) <= 4:
            if words[-2] not in self.model.column_index:
                raise self.file.error(line, f"the core has no column {quoted(words[-2])}")
            kind, column = words[0].upper(), self.model.column_index[words[-2]]
            if kind in ("UI", "LI") and not self.model.integer[column]:
                raise self.file.error(line, "a scenario cannot make a column integer")
            value = number(self.file, line, words[-1], infinite=True)
            return [(Entry(side, column=column), value) for side in _BOUNDS[kind]]
        if len(words) not in (3, 5):
            cause = (
                "expected a column, a row and a value; or UP, LO or FX, a name, a column and one"
            )
            raise self.file.error(line, cause)
        return [
            (self._entry(line, words[0], row), number(self.file, line, value, infinite=True))
            for row, value in zip(words[1::2], words[2::2], strict=True)
        ]

    def _entry(self, line: int, name: str, row_name: str) -> Entry:
        model = self.model
        row, column = model.row_index.get(row_name, -1), model.column_index.get(name)
        if row < 0 and row_name != model.objective_name:
            what = "constraint" if row_name in model.free_rows else "row"
            raise self.file.error(line, f"the core has no {what} {quoted(row_name)}")
        upper = name.upper()
        if column is not None:
            return Entry("matrix" if row >= 0 else "cost", row, column)
        if row >= 0 and name == model.range_name != model.rhs_name:
            return Entry("range", row)
        if upper == model.rhs_name.upper() or upper.startswith(("RHS", "RIGHT")):
            return Entry("rhs" if row >= 0 else "constant", row)
        if row >= 0 and upper.startswith(("RANGE", "RNG")):
            return Entry("range", row)
        raise self.file.error(line, f"the core has no column or right-hand side {quoted(name)}")
