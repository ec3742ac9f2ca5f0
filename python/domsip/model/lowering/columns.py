"""Gives every unknown its columns.

Scenarios share the second-stage columns: a variable keeps its columns wherever it occurs, and
variables of different scenarios use the same ones, so that a program grows with L and not L^2.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from domsip.errors import ModelError
from domsip.model.algebra import nodes
from domsip.model.algebra.terms import Terms, Unknown
from domsip.model.goals import Objective
from domsip.model.stages import FirstStage, Scenario
from domsip.pickles import Stored
from domsip.program import Bools

Offsets = dict[Unknown, int]  # the first column of each unknown


@dataclass(frozen=True, eq=False)
class Columns(Stored):
    """A helper of first-stage variables can have columns in both stages.

    Costs use those of the first stage, whose slack can be taken out after the solve. Scenario
    constraints use copies of their own, so that such slack never narrows the recourse.
    """

    first: Offsets
    second: list[Offsets]  # for each Scenario
    first_count: int
    integer: Bools


def assign_columns(
    objective: Objective,
    first: FirstStage,
    scenarios: Sequence[Scenario],
    limits: Sequence[Terms],
    quantities: Sequence[Sequence[Terms]],
) -> Columns:
    """`limits` are what the problem's constraints hold beside measures, and `quantities` what is
    measured in each scenario.
    """
    decisions = dict.fromkeys(variable._node for variable in first.variables)
    for node in nodes.walk([objective._certain]):
        if isinstance(node, nodes.Decision) and node not in decisions:
            raise ModelError(
                f"the objective holds {nodes.describe(node)}, which is recourse: list it in the "
                "FirstStage, or put it inside a measure, as in "
                "ds.expectation(first.cost + scenario.cost)"
            )
    for number, limit in enumerate(limits):
        for node in nodes.walk([limit]):
            if isinstance(node, nodes.Decision) and node not in decisions:
                raise ModelError(
                    f"constraint {number} of the Problem holds {nodes.describe(node)}, which is "
                    "recourse, outside any measure. Give the constraint to the Scenario if it must "
                    "always hold, or say how often: ds.probability(shed <= 0) >= 0.95, or "
                    "ds.expectation(shed) <= 2"
                )
    certain = [*decisions, *_unknowns([objective._certain, *first._roots(), *limits])]
    for helper in _common_helpers(objective, scenarios):
        inside = _unknowns(helper.parts)
        if all(node in decisions for node in inside if isinstance(node, nodes.Decision)):
            certain += [helper, *inside]

    offsets: Offsets = {}
    integer: list[bool] = []
    for node in dict.fromkeys(certain):
        offsets[node] = len(integer)
        integer += [_is_integer(node)] * node.size

    recourse = []
    for scenario, measured in zip(scenarios, quantities, strict=True):
        cost, *rows = scenario._roots()
        priced = [node for node in cost.unknowns() if node not in offsets]
        found = [*priced, *_unknowns([*(part for node in priced for part in node.parts), *rows])]
        # A quantity takes a helper from the first stage where the cost would.
        more = [node for terms in measured for node in terms.unknowns() if node not in offsets]
        found += [*more, *_unknowns(part for node in more for part in node.parts)]
        recourse.append([node for node in dict.fromkeys(found) if node not in decisions])
    second, widths = _share(recourse, len(integer))
    flags = np.array(integer + [False] * widths[0] + [True] * widths[1], dtype=bool)
    return Columns(offsets, second, len(integer), flags)


def _unknowns(roots: Iterable[Terms]) -> list[Unknown]:
    return [node for node in nodes.walk(roots) if isinstance(node, Unknown)]


def _is_integer(node: Unknown) -> bool:
    return isinstance(node, nodes.Decision) and node.integer


def _common_helpers(objective: Objective, scenarios: Sequence[Scenario]) -> list[Unknown]:
    """The helpers without uncertain data that every scenario pays for."""
    expected = objective._expected
    paid = Counter(
        node
        for number, scenario in enumerate(scenarios)
        for node in dict.fromkeys(
            scenario.cost._terms.unknowns() + expected[number % len(expected)].unknowns()
        )
        if isinstance(node, nodes.Helper) and node.scenarios is None
    )
    return [node for node, count in paid.items() if count == len(scenarios)]


def _share(recourse: list[list[Unknown]], start: int) -> tuple[list[Offsets], list[int]]:
    """Packs the unknowns of each scenario into one continuous and one integer range."""
    users: dict[Unknown, list[int]] = {}
    for number, unknowns in enumerate(recourse):
        for node in unknowns:
            users.setdefault(node, []).append(number)

    # Variables of one name and shape, each in its own scenario, go together as if they were one.
    families: dict[object, list[Unknown]] = {}
    namesakes: Counter[object] = Counter()
    for node, numbers in users.items():
        key: object = node
        if isinstance(node, nodes.Decision) and node.name and len(numbers) == 1:
            kind = node.name, node.shape, node.integer
            namesakes[kind, numbers[0]] += 1
            key = kind, namesakes[kind, numbers[0]]
        families.setdefault(key, []).append(node)
    claims = [(family, [n for node in family for n in users[node]]) for family in families.values()]
    claims.sort(key=lambda claim: (isinstance(claim[0][0], nodes.Helper), -len(claim[1])))

    filled = [[0] * len(recourse), [0] * len(recourse)]
    place: Offsets = {}
    for family, numbers in claims:
        ends = filled[_is_integer(family[0])]
        offset = max(ends[number] for number in numbers)
        place.update(dict.fromkeys(family, offset))
        for number in numbers:
            ends[number] = offset + family[0].size
    widths = [max(ends) for ends in filled]
    return [
        {node: start + place[node] + widths[0] * _is_integer(node) for node in unknowns}
        for unknowns in recourse
    ], widths
