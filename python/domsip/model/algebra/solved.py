"""Values after a solve, also of expectations that were no part of the problem.

Such an expectation gets its probabilities from the variables and data in it, on which a solve
leaves them.
"""

from __future__ import annotations

from collections.abc import Iterator

from domsip.model.algebra import nodes
from domsip.model.algebra.caution import caution
from domsip.model.algebra.terms import Node, Terms
from domsip.model.algebra.values import NoValueError, Values
from domsip.program import Floats


class SolvedValues(Values):
    def __init__(self, whole: Terms) -> None:
        super().__init__()
        self._whole = whole

    def _weights(self, node: Node, count: int | None) -> Floats | None:
        for witness in self._witnesses(node):
            probability = witness.probability
            if probability is not None and count in (None, len(probability)):
                _require_present(node, probability)
                return probability
        return None

    def _witnesses(self, mean: Node) -> Iterator[Node]:
        """The surest first: problems often share their data, and may share their first stage."""
        inside = nodes.walk(mean.parts)
        yield from filter(_is_recourse, inside)
        yield mean
        for found in (inside, nodes.walk([self._whole])):
            yield from (node for node in found if isinstance(node, nodes.Decision))
        yield from nodes.origins(inside)


def _is_recourse(node: Node) -> bool:
    if not isinstance(node, nodes.Decision) or node.value is None:
        return False
    return node.only_in is not None or node.value.ndim > len(node.shape)


def _require_present(mean: Node, probability: Floats) -> None:
    """Recourse has no value in a scenario of a list that does not hold it."""
    measure = nodes.measure_of(mean)
    if measure and measure.name == "probability":
        return  # a constraint counts only where its variables are
    name = measure.name if measure else "expectation"
    listed = len(mean.parts) > 1
    for number, part in enumerate(mean.parts):
        for node in nodes.own_decisions(part):
            if node.only_in is None:
                continue
            needed = [number] if listed else range(len(probability))
            present = set(node.only_in)
            absent = next((s for s in needed if probability[s] and s not in present), None)
            if absent is not None:
                message = (
                    f"{nodes.describe(node)} does not occur in scenario {absent}, so this "
                    f"{name} has no value. Give ds.{name} a list with one expression "
                    "for each Scenario, and 0 where that is meant"
                )
                caution(message)
                raise NoValueError(message)
