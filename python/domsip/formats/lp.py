"""The reader of CPLEX's LP format. It refuses whatever it would have to guess or drop."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from domsip.errors import InputError
from domsip.formats.linear import ModelFile
from domsip.formats.numbers import bound, coefficient
from domsip.formats.text import TextFile, quoted

_KEYWORD = re.compile(
    r"""\s*+(?:
        (?P<min>min(?:imi[sz]e|imum)?) | (?P<max>max(?:imi[sz]e|imum)?)
      | (?P<rows>subject\s+to|such\s+that|s\.t\.?|st\.?) | (?P<bounds>bounds?)
      | (?P<integers>gen(?:erals?)?|integers?) | (?P<binaries>bin(?:ary|aries)?) | (?P<end>end)
      | (?P<other>semi(?:s|-continuous)?|sos|lazy\s+constraints|user\s+cuts|pwl|general\s+con\w+)
    )(?=\s*+$|\s++(?![:<>=]|constraints)|(?P<colon>:\s*+$))""",
    re.IGNORECASE | re.VERBOSE,
)
_TOKEN = re.compile(
    r"""(?P<number>(?:\d++\.?+\d*+|\.\d++)(?:[eE][-+]?\d++|[dD][-+]\d++(?!\w))?)
      | (?P<other>->|[\[\]*^])
      | (?P<sign>[-+\u2212])
      | (?P<relation><=|=<|>=|=>|==|[<>=])
      | (?P<name>[^\s+\-\u2212<>=:*^]++)(?P<label>\s*+:)?
      | (?P<stray>\S)""",
    re.VERBOSE,
)
_INFINITY = ("inf", "infinity")
_TURNED = {"L": "G", "G": "L", "E": "E"}


class _Token(NamedTuple):
    kind: str
    text: str
    line: int


def read_lp(file: TextFile) -> ModelFile:
    return _Reader(file).read()


def _tokens(file: TextFile) -> Iterator[_Token]:
    for line, text in file.lines():
        text = "" if text[0] == "*" else text.partition("\\")[0]
        start = 0
        if keyword := _KEYWORD.match(text):
            kind = next(kind for kind, word in keyword.groupdict().items() if word)
            # `bounds:` on a line of its own is more likely to name a row than to open a section.
            if not keyword["colon"] or kind in ("min", "max", "rows"):
                yield _Token("section", kind if kind != "other" else keyword[kind], line)
                start = keyword.end()
        for token in _TOKEN.finditer(text, start):
            yield _Token(token.lastgroup or "", token["name"] or token[0], line)


class _Reader:
    def __init__(self, file: TextFile) -> None:
        self.file = file
        self.tokens = _tokens(file)
        self.token = self.previous = _Token("start", "", 0)
        self.columns: dict[str, int] = {}
        self.column_lines: list[int] = []
        self.rows: list[dict[int, float]] = []
        self.row_names: dict[str, int] = {}
        self.row_lines: list[int] = []
        self.sides: list[tuple[float, float, str]] = []
        self.lower: dict[int, float] = {}
        self.upper: dict[int, float] = {}
        self.kinds: dict[str, set[int]] = {"integers": set(), "binaries": set()}

    def read(self) -> ModelFile:
        self._advance()
        if self.token[:2] not in (("section", "min"), ("section", "max")):
            raise self._unexpected("Minimize or Maximize")
        maximize = self._advance().text == "max"
        name = self._advance().text if self.token.kind == "label" else "obj"
        cost, offset = self._expression()
        if self.token.kind != "section":
            raise self._unexpected("a sign or the next section")
        while (section := self.token).text != "end":
            if section.text in ("min", "max"):
                raise self.file.error(section.line, "a second objective")
            self._advance()
            while self.token.kind != "section":
                self._statement(section)
        if rest := next(self.tokens, None):
            raise self.file.error(rest.line, f"text after the End of line {section.line}")
        return self._model(name, maximize, cost, offset)

    def _statement(self, section: _Token) -> None:
        if section.text == "rows":
            self._row()
        elif section.text == "bounds":
            self._bound()
        elif section.text in self.kinds:
            self.kinds[section.text].add(self._column())
        else:
            raise self.file.error(section.line, f"the section {section.text!r} is not supported")

    def _advance(self) -> _Token:
        following = next(self.tokens, None)
        if following is None:
            raise self.file.error(self.file.last_line, "no End: the file is cut off")
        self.previous, self.token = self.token, following
        return self.previous

    def _unexpected(self, wanted: str) -> InputError:
        kind, text, line = self.token
        if kind == "other":
            what = "indicator constraints" if text == "->" else "products and quadratic terms"
            return self.file.error(line, f"{what} ({text}) are not supported")
        return self.file.error(line, f"expected {wanted}, found {quoted(text)}")

    def _column(self) -> int:
        kind, name, line = self.token
        if kind != "name":
            raise self._unexpected("a column")
        if name.lower() in (*_INFINITY, "nan") or name[0] in ",.":
            raise self.file.error(line, f"{quoted(name)} is neither a column nor a finite number")
        self._advance()
        column = self.columns.setdefault(name, len(self.columns))
        if column == len(self.column_lines):
            self.column_lines.append(line)
        return column

    def _sign(self) -> float:
        sign = 1.0
        while self.token.kind == "sign":
            sign *= 1 if self._advance().text == "+" else -1
        return sign

    def _at_infinity(self) -> bool:
        return self.token.kind == "name" and self.token.text.lower() in _INFINITY

    def _value(self) -> float:
        sign = self._sign()
        if self.token.kind != "number" and not self._at_infinity():
            raise self._unexpected("a number")
        _, text, line = self._advance()
        return sign * bound(self.file, line, text)

    def _relation(self) -> str:
        if self.token.kind != "relation":
            raise self._unexpected("a sign, <=, >= or =")
        text = self._advance().text
        return "L" if "<" in text else "G" if ">" in text else "E"

    def _expression(self, *, side: bool = False) -> tuple[dict[int, float], float]:
        """Terms and a constant. With `side`, it may be just the infinite side of a range."""
        terms: dict[int, float] = {}
        constant, first = 0.0, True
        while self.token.kind == "sign" or (first and self.token.kind in ("number", "name")):
            value = self._sign()
            if side and first and self._at_infinity():
                return terms, value * self._value()
            first, numbered = False, self.token.kind == "number"
            if numbered:
                _, text, line = self._advance()
                parse = bound if side and self.token.kind == "relation" else coefficient
                value *= parse(self.file, line, text)
            if numbered and self.token.kind != "name":
                constant += value
            else:
                column = self._column()
                terms[column] = terms.get(column, 0.0) + value
        return terms, constant

    def _row(self) -> None:
        line = self.token.line
        name = self._advance().text if self.token.kind == "label" else None
        if name and self.row_names.setdefault(name, len(self.rows)) != len(self.rows):
            raise self.file.error(line, f"row {quoted(name)} is declared twice")
        terms, constant = self._expression(side=True)
        constant_first = not terms and self.previous.kind != "label"
        sense = self._relation()
        if constant_first:  # `2 <= x + y`, perhaps with `<= 5` to follow
            sides = [(_TURNED[sense], constant)]
            terms, constant = self._expression()
            if self.token.kind == "relation":
                sides.append((self._relation(), self._value()))
        else:
            sides = [(sense, self._value())]
        if self.token.line == self.previous.line and self.token.kind != "label":
            raise self._unexpected("the end of the line after the right-hand side")
        limits = self._limits(line, [(sense, value - constant) for sense, value in sides])
        self.rows.append(terms)
        self.row_lines.append(line)
        self.sides.append((limits.get("G", -math.inf), limits.get("L", math.inf), sides[-1][0]))

    def _bound(self) -> None:
        line, sides = self.token.line, []
        if self.token.kind != "name" or self._at_infinity():
            value = self._value()
            sides.append((_TURNED[self._relation()], value))
        column = self._column()
        if not sides and self.token.text.lower() == "free":
            self._advance()
            sides = [("G", -math.inf), ("L", math.inf)]
        elif not sides or self.token.kind == "relation":
            sides.append((self._relation(), self._value()))
        for sense, value in self._limits(line, sides).items():
            (self.lower if sense == "G" else self.upper)[column] = value

    def _limits(self, line: int, sides: list[tuple[str, float]]) -> dict[str, float]:
        pairs = [(each, value) for sense, value in sides for each in sense.replace("E", "LG")]
        limits = dict(pairs)
        if len(limits) < len(pairs):
            raise self.file.error(line, "a range must have one lower and one upper side")
        if not (limits.get("G", 0) < math.inf and limits.get("L", 0) > -math.inf):
            raise self.file.error(line, "an infinite value would have to be reached")
        return limits

    def _model(self, name: str, maximize: bool, cost: dict[int, float], offset: float) -> ModelFile:
        count = len(self.columns)
        if not count:
            raise self.file.error(self.file.last_line, "the model has no columns")
        binaries = sorted(self.kinds["binaries"])
        lower, upper = _dense(self.lower, count, 0.0), _dense(self.upper, count, math.inf)
        lower[binaries] = np.maximum(lower[binaries], 0)
        upper[binaries] = np.minimum(upper[binaries], 1)
        integer = np.zeros(count, dtype=bool)
        integer[[*self.kinds["integers"], *binaries]] = True
        starts = np.cumsum([0, *map(len, self.rows)], dtype=np.int32)
        indices = np.array([column for row in self.rows for column in row], dtype=np.int32)
        values = np.array([value for row in self.rows for value in row.values()])
        matrix = csr_array((values, indices, starts), shape=(len(self.rows), count))
        matrix.sort_indices()
        matrix.eliminate_zeros()
        return ModelFile(
            matrix=matrix,
            row_lower=np.array([side[0] for side in self.sides]),
            row_upper=np.array([side[1] for side in self.sides]),
            column_lower=lower,
            column_upper=upper,
            integer=integer,
            cost=_dense(cost, count, 0.0),
            column_names=list(self.columns),
            row_names=self._all_row_names(),
            offset=offset,
            maximize=maximize,
            objective_name=name,
            senses="".join(side[2] for side in self.sides),
            path=str(self.file.path),
            row_lines=self.row_lines,
            column_lines=self.column_lines,
            free_rows={} if name in self.row_names else {name: 0},
        )

    def _all_row_names(self) -> list[str]:
        """Rows without a name are c1, c2, ... by their place, as in CPLEX."""
        names = [f"c{row + 1}" for row in range(len(self.rows))]
        names = [f"{name}:" if name in self.row_names else name for name in names]
        for name, row in self.row_names.items():
            names[row] = name
        return names


def _dense(values: dict[int, float], count: int, default: float) -> np.ndarray:
    dense = np.full(count, default)
    dense[list(values)] = list(values.values())
    return dense
