"""What the measures of a model act on, in each of its `Scenario`s."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from domsip.errors import ModelError
from domsip.model.algebra import nodes
from domsip.model.algebra.products import peak
from domsip.model.algebra.terms import Node, Terms
from domsip.model.stages import FirstStage, Scenario

Spread = list[Terms]  # one for each Scenario


class Spreader:
    """Gives each scenario its part of a quantity.

    A variable that is in no scenario, and only measured, is recourse of all that measure it.
    """

    def __init__(self, first: FirstStage, scenarios: Sequence[Scenario]) -> None:
        self._count = len(scenarios)
        self._users: dict[Node, set[int]] = {}
        for number, scenario in enumerate(scenarios if len(scenarios) > 1 else ()):
            for node in nodes.walk(scenario._roots()):
                self._users.setdefault(node, set()).add(number)
        self._first = {variable._node for variable in first.variables}
        for node in self._first:
            self._users.pop(node, None)

    def of_node(self, node: nodes.Expectation) -> Spread:
        if node.measure and node.measure.name == "probability":
            node.one_each = self._is_one_each(node.parts, node.measure.constraints)
            return self._violations(node.parts, node.measure.constraints * node.one_each)
        return self.of(node.parts, node.measure.name if node.measure else "expectation")

    def of(self, parts: Sequence[Terms], user: str) -> Spread:
        if len(parts) not in (1, self._count):
            raise ModelError(
                f"the {user} lists {len(parts)} expressions for {self._count} Scenarios. "
                "To add up expressions, use + or ds.sum"
            )
        for number, part in enumerate(parts if self._count > 1 else ()):
            wanted = {number} if len(parts) > 1 else set(range(self._count))
            for node in nodes.own_decisions(part):
                if absent := wanted - self._users.get(node, wanted):
                    raise ModelError(
                        f"the {user} holds {nodes.describe(node)}, which does not occur in "
                        f"scenario {min(absent)}. Give it a list with one expression for each "
                        "Scenario, as in ds.expectation([first.cost + s.cost for s in scenarios])"
                    )
        return [parts[number % len(parts)] for number in range(self._count)]

    def _is_one_each(self, parts: Sequence[Terms], constraints: Sequence[int]) -> bool:
        """Otherwise one that holds no recourse would count in every scenario."""
        return constraints[-1] + 1 == self._count > 1 and all(
            self._users.get(node, {number}) == {number}
            and (node in self._users or node in self._first)
            for part, number in zip(parts, constraints, strict=True)
            for node in nodes.own_decisions(part)
        )

    def _violations(self, parts: Sequence[Terms], owners: Sequence[int]) -> Spread:
        """The most by which a scenario misses the constraints that it has variables for."""
        chosen: list[list[int]] = [[] for _ in range(self._count)]
        for number, part in enumerate(parts):
            users = {owners[number]} if owners else set(range(self._count))
            for node in nodes.own_decisions(part):
                users &= self._users.get(node, users)
            if not users:
                raise ModelError(
                    "a constraint in ds.probability holds variables of different scenarios: give "
                    "it a list, with a constraint on each scenario's own"
                )
            for scenario in users:
                chosen[scenario].append(number)
        made = {
            own: _largest(Terms.stack([parts[number] for number in own]))
            for own in dict.fromkeys(map(tuple, chosen))
        }
        return [made[tuple(own)] for own in chosen]


def _largest(terms: Terms) -> Terms:
    # A side that is infinite always holds.
    finite = np.setdiff1d(np.arange(terms.size), terms.index[0, terms.weight == -np.inf])
    if not len(finite):
        return Terms.zero(1)
    return peak(terms.take(finite), np.zeros_like(finite), 1)
