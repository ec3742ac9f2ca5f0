"""Where a measure may stand: in a sum, with a weight of the right sign.

The solver keeps each measure's value down, and that of a probability up. With the other sign it
would have to seek risk, which no linear model can do.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from domsip.errors import ModelError
from domsip.model.algebra import nodes
from domsip.model.algebra.convexity import require_convex
from domsip.model.algebra.terms import COLUMN, ROW, SOURCE, Indices, Terms, groups
from domsip.model.algebra.values import NoValueError, Values
from domsip.program import Floats

NESTED = (
    "measures cannot be nested: each takes a quantity of one scenario. Add them up instead, as in "
    "ds.expectation(cost) + 0.5 * ds.cvar(cost, 0.9). The mean excess over the mean is "
    "ds.semideviation(cost)"
)
IN_A_STAGE = (
    "a measure of variables, such as an expectation, speaks of all scenarios, and so is no part of "
    "one stage: put it into the objective, or write "
    "ds.Problem(..., constraints=[ds.expectation(emissions) <= 25]). The expectation of data may "
    "stand anywhere, as in ds.expectation(returns) @ x"
)
_NOT_A_SUM = (
    "measures of variables may only be added up and multiplied by numbers. To limit the larger of "
    "two, give Problem(..., constraints=[...]) one constraint for each"
)
_FOR_PROFITS = {
    "cvar": "the mean of the lowest 10 % of a profit is -ds.cvar(-profit, 0.9)",
    "worst": "the lowest profit is -ds.worst(-profit)",
    "quantile": "the profit that is reached in 90 % of the cases is -ds.quantile(-profit, 0.9)",
    "semideviation": "for a profit write ds.expectation(profit) - 0.5 * ds.semideviation(-profit)",
}


@dataclass(frozen=True, eq=False)
class Summand:
    """What one measure adds to one row of a sum: `factors @ node[entries]`."""

    row: int
    node: nodes.Expectation
    entries: Indices
    factors: Floats

    @property
    def name(self) -> str:
        return self.node.measure.name if self.node.measure else "expectation"

    def inside(self, part: Terms) -> Terms:
        """The same combination of a part's entries."""
        return part.take(self.entries).scale(self.factors).move(np.zeros_like(self.entries), 1)


def split(terms: Terms) -> tuple[Terms, Terms]:
    """What is no measure, and the measures."""
    is_measure = np.array([isinstance(u, nodes.Expectation) for u, _ in terms.sources], dtype=bool)
    return terms.select(~is_measure), terms.select(is_measure)


def summands(terms: Terms, values: Values) -> Iterator[Summand]:
    """Those that do not cancel, by row and then in the order in which they were written."""
    _, measured = split(terms)
    factors = values.coefficients(measured).scale
    found = list(dict.fromkeys(measured.unknowns()))
    number = np.array([found.index(node) for node in measured.unknowns()], dtype=np.intp)
    for key, own in groups(measured.index[ROW] * len(found) + number[measured.index[SOURCE]]):
        row, node = key // len(found), found[key % len(found)]
        assert isinstance(node, nodes.Expectation)
        total = np.bincount(measured.index[COLUMN, own], factors[own], node.size)
        if not np.isfinite(total).all():
            raise ModelError("the weight of a measure is infinite or NaN")
        if len(entries := np.flatnonzero(total)):
            yield Summand(row, node, entries, total[entries].astype(float))


def require_sum(terms: Terms) -> None:
    for unknown in terms.unknowns():
        if unknown.over_expectation:
            raise ModelError(NESTED if isinstance(unknown, nodes.Expectation) else _NOT_A_SUM)


def require_direction(terms: Terms, values: Values | None, *, of_means: bool = True) -> None:
    """Of a sum that is kept down. Without `values`, what has no value yet is let through."""
    try:
        found = list(summands(terms, values or Values()))
    except NoValueError:
        if values is None:
            return
        raise
    for summand in found:
        name, is_positive = summand.name, summand.factors[0] > 0
        if name == "expectation":
            for part in summand.node.parts if of_means else ():
                demand = "a mean that is minimised or bounded above must be of a convex expression"
                require_convex(summand.inside(part), demand, values)
        elif name == "probability" and is_positive:
            raise ModelError(
                "a probability may be maximised or bounded below, as in "
                "ds.probability(shed <= 0) >= 0.95. To make something rare, ask for its opposite: "
                "1 - ds.probability(cost <= 100) <= 0.05"
            )
        elif name != "probability" and not is_positive:
            raise ModelError(
                f"ds.{name} measures large values, so it may be minimised or bounded above, but "
                f"not maximised or bounded below: {_FOR_PROFITS[name]}"
            )
