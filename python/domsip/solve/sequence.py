"""Solves programs that differ a little, so that each gains from those before it."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from domsip import _core
from domsip.program import Floats, Program, Requirement, RiskTerm, Target
from domsip.solve.run import Inheritance
from domsip.solve.solution import Solution

_ROUNDING = 1e-14  # as a share of a weight that was computed from a parameter

_DATA = (
    *("first_columns", "first_rows", "row_lower", "row_upper", "column_lower", "column_upper"),
    *("integer", "cost", "cost_offset"),
)


def halving_order(count: int) -> Iterator[int]:
    """Both ends, and then the middle of each gap. Each later point then has a solved neighbour on
    either side: the looser one proves a bound, and the decision of the tighter one is acceptable.
    """
    yield from dict.fromkeys([0, count - 1][:count])
    gaps = deque([(0, count - 1)])
    while gaps:
        low, high = gaps.pop()
        if high - low > 1:
            middle = (low + high) // 2
            yield middle
            gaps += [(middle, high), (low, middle)]


@dataclass(frozen=True, eq=False)
class _Solved:
    place: int
    program: Program
    solution: Solution


class Series:
    """The solves so far, by their place among the points."""

    def __init__(self) -> None:
        self._memory = _core.Memory()
        self._solved: dict[int, _Solved] = {}

    def add(self, place: int, program: Program, solution: Solution) -> None:
        self._solved[place] = _Solved(place, program, solution)

    def shared(self, program: Program) -> Program:
        """With an earlier program's scenarios if they are the same, since they fill most memory."""
        earlier = next((own.program for own in self._solved.values()), None)
        if earlier is None or not has_same_data(program, earlier):
            return program
        return replace(program, scenarios=earlier.scenarios, matrix=earlier.matrix)

    def inheritance(self, place: int, program: Program) -> tuple[Inheritance, Floats | None]:
        """Also gives a start."""
        near = self._neighbours(place)
        alike = [own for own in near if has_same_data(program, own.program)]
        looser = [own for own in alike if asks_as_much(program, own.program)]
        bound = max(_bounds(program, looser), default=-math.inf)
        tighter = [own for own in alike if asks_as_much(own.program, program)]
        return Inheritance(self._memory, bound), _start(place, program, near, tighter)

    def _neighbours(self, place: int) -> list[_Solved]:
        below = max((at for at in self._solved if at < place), default=None)
        above = min((at for at in self._solved if at > place), default=None)
        return [self._solved[at] for at in (below, above) if at is not None]


def _start(
    place: int, program: Program, near: Sequence[_Solved], tighter: Sequence[_Solved]
) -> Floats | None:
    """Between the neighbours' decisions if their integers agree, or else the likelier of them."""
    first = program.first_columns
    decisions = {
        own.place: decision
        for own in (*tighter, *near)
        if (decision := own.solution.decision) is not None and len(decision) == first
    }
    if len(decisions) == 2:
        (one, start), (other, end) = decisions.items()
        if (start == end)[program.integer[:first]].all():
            return start + (place - one) / (other - one) * (end - start)
    return next(iter(decisions.values()), None)


def _bounds(program: Program, looser: Sequence[_Solved]) -> Iterator[float]:
    """What was proved where more was acceptable. An objective between two others is at least the
    same blend of their bounds.
    """
    for own in looser:
        one, other = _weights([program, own.program])
        if own.solution.bound == math.inf or np.array_equal(one, other):
            yield own.solution.bound
    for low, high in pairwise(looser):
        middle, start, end = _weights([program, low.program, high.program])
        bounds = np.array([low.solution.bound, high.solution.bound])
        if np.array_equal(start, end) or not np.isfinite(bounds).all():
            continue
        at = np.abs(end - start).argmax()
        share = (middle[at] - start[at]) / (end[at] - start[at])
        error = np.abs(start + share * (end - start) - middle)
        if 0 <= share <= 1 and (error <= _ROUNDING * np.maximum(abs(start), abs(end))).all():
            yield float(bounds @ [1 - share, share])


def _meaning(term: RiskTerm) -> tuple[str, int, float, float]:
    return term.measure, term.quantity, term.level, term.threshold


def _weights(programs: Sequence[Program]) -> list[Floats]:
    """All that each objective is linear in, in one order."""
    known = list(dict.fromkeys(_meaning(term) for own in programs for term in own.terms))
    return [
        np.array(
            [
                *own.objective,
                own.objective_offset,
                own.expectation_weight,
                *(sum(t.weight for t in own.terms if _meaning(t) == key) for key in known),
            ]
        )
        for own in programs
    ]


def has_same_data(one: Program, other: Program) -> bool:
    """Whether they differ at most in the objective and in what is asked of the outcomes."""

    def arrays(program: Program) -> list[object]:
        table, matrix = program.scenarios, program.matrix
        return [
            *(getattr(program, name) for name in _DATA),
            *(matrix.data, matrix.indices, matrix.indptr),
            *(table.probability, table.slot, table.row, table.column, table.values),
            [own.offset for own in program.quantities],
            [own.coefficients for own in program.quantities],
        ]

    pairs = zip(arrays(one), arrays(other), strict=True)
    return all(a is b or np.array_equal(np.asarray(a), np.asarray(b)) for a, b in pairs)


def asks_as_much(one: Program, other: Program) -> bool:
    """Given the same data: whether it is plain that `other` accepts all that `one` does."""
    sizes = [(len(own.targets), len(own.requirements)) for own in (one, other)]
    return (
        sizes[0] == sizes[1]
        and all(map(_is_as_low, one.targets, other.targets))
        and all(map(_is_as_tight, one.requirements, other.requirements))
    )


def _is_as_low(one: Target | None, other: Target | None) -> bool:
    if one is None or other is None:
        return one is other
    is_alike = one.order == other.order and np.array_equal(one.probability, other.probability)
    return is_alike and bool((one.values <= other.values).all())


def _is_as_tight(one: Requirement, other: Requirement) -> bool:
    def is_as_strict(a: RiskTerm, b: RiskTerm) -> bool:
        is_alike = (a.measure, a.quantity, a.weight) == (b.measure, b.quantity, b.weight)
        # Every measure grows with its level, and falls with its threshold.
        is_harder = a.level >= b.level and a.threshold <= b.threshold
        return is_alike and is_harder and _is_as_low(a.target, b.target)

    return (
        one.upper <= other.upper
        and len(one.terms) == len(other.terms)
        and np.array_equal(np.asarray(one.linear), np.asarray(other.linear))
        and all(map(is_as_strict, one.terms, other.terms))
    )
