"""The two stages. Each checks itself, so that a mistake is raised on the line that made it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from domsip.errors import ModelError
from domsip.model.algebra import nodes
from domsip.model.algebra.arrays import as_floats, as_probability
from domsip.model.algebra.convexity import require_convex
from domsip.model.algebra.labels import Axis, labels_of, meet_scenarios
from domsip.model.algebra.measured import IN_A_STAGE
from domsip.model.algebra.terms import Terms, common_count
from domsip.model.algebra.values import Values
from domsip.model.constraint import Constraints, as_constraints
from domsip.model.expression import Expression, as_scalar
from domsip.model.leaves import Variable
from domsip.pickles import Stored
from domsip.program import Floats


class _Stage(Stored):
    _scenario_axis: Axis | None = None  # for pickles that have none

    def __init__(self, cost: Any, profit: Any, constraints: Constraints) -> None:
        if cost is not None and profit is not None:
            raise ModelError("give a cost or a profit, not both: subtract the one from the other")
        # 1 for a cost, -1 for a profit, and 0 where either would do.
        self._sign = -1 if profit is not None else int(cost is not None)
        if profit is None:
            self._cost = as_scalar(0 if cost is None else cost, "a cost")
        else:
            self._cost = -as_scalar(profit, "a profit")
        self._constraints = as_constraints(constraints)
        if nodes.hold_expectation(self._roots()):
            raise ModelError(IN_A_STAGE)
        self._check_cost(None)

    @property
    def cost(self) -> Expression:
        """The stage's cost, or its negated profit. It is zero if neither was given."""
        return self._cost

    @property
    def profit(self) -> Expression:
        """The stage's profit, or its negated cost."""
        return -self._cost

    @property
    def constraints(self) -> tuple[Any, ...]:
        """The stage's constraints, as one flat tuple."""
        return self._constraints

    def _check_cost(self, values: Values | None) -> None:
        demand = "a profit must be concave" if self._sign < 0 else "a cost must be convex"
        require_convex(self._cost._terms, demand, values)

    def _meet(self, *others: Axis | None) -> None:
        """All uncertain data have to list the scenarios in one order."""
        own = (constraint._scenario_axis for constraint in self._constraints)
        self._scenario_axis = meet_scenarios([self._cost._labels.scenarios, *own, *others])

    def _roots(self) -> list[Terms]:
        return [self._cost._terms, *(constraint._difference for constraint in self._constraints)]


class FirstStage(_Stage):
    """What is decided before the scenario is known, at what cost and under which constraints.

    Args:
        variables: One whole `Variable`, or a list of them. All other variables are recourse.
        cost: A convex scalar, which is part of the outcome in every scenario. It is not the
            objective, unless that says so.
        constraints: A constraint, or a list of them, which may be nested.
        profit: A concave scalar to give instead of `cost`. Outcomes and benchmarks are then
            profits, and the scenarios must not give a cost.

    Raises:
        ModelError: If the cost or a constraint holds recourse or `Uncertain` data, if both a cost
            and a profit are given, or if either is no scalar or curves the wrong way.

    Example:
        >>> size = ds.Variable(2, nonneg=True)
        >>> ds.FirstStage([size], cost=[3, 5] @ size, constraints=[ds.sum(size) <= 10])
        FirstStage(1 variables, 1 constraints)
    """

    def __init__(
        self,
        variables: Variable | Iterable[Variable],
        cost: Any = None,
        constraints: Constraints = None,
        *,
        profit: Any = None,
    ) -> None:
        super().__init__(cost, profit, constraints)
        self._variables = tuple({id(v): v for v in _listed_variables(variables)}.values())
        for variable in self._variables:
            if variable._node.scenarios is not None:
                raise ModelError(
                    f"{nodes.describe(variable._node)} is of the first stage, so its bounds "
                    "cannot be Uncertain: write them as constraints of the Scenario"
                )
        own = {variable._node for variable in self._variables}
        roots = self._roots()
        if _flaw(roots, own) is not None:
            number, flaw = next((n, f) for n, root in enumerate(roots) if (f := _flaw([root], own)))
            place = f"constraint {number - 1}" if number else "profit" if self._sign < 0 else "cost"
            raise ModelError(f"the first stage's {place} holds {flaw}, or move it to the Scenario")
        self._meet()

    @property
    def variables(self) -> tuple[Variable, ...]:
        """The variables of the first stage, each once, in the order given."""
        return self._variables

    def __repr__(self) -> str:
        return f"FirstStage({len(self._variables)} variables, {len(self._constraints)} constraints)"


class Scenario(_Stage):
    """The reaction to what came true: one scenario, or with `Uncertain` data all of them.

    Every variable in it that the first stage does not list is recourse, with one copy for each
    scenario. Where scenarios differ in more than their numbers, give `Problem` a list of
    scenarios with plain data.

    Args:
        cost: A convex scalar. With the first stage's cost it makes the scenario's outcome.
        constraints: A constraint, or a list of them, which may be nested.
        probability: The chance of this scenario or, with `Uncertain` data, one for each row. They
            are equal by default, and must sum to 1 within 1e-5.
        profit: A concave scalar to give instead of `cost`. Outcomes and benchmarks are then
            profits, and no other stage may give a cost.
        name: What tables and messages call this scenario or, with `Uncertain` data, each one.

    Raises:
        ModelError: If the data, probabilities and names differ in their number of scenarios, if
            the probabilities are invalid, if both a cost and a profit are given, or if either is
            no scalar or curves the wrong way.

    Example:
        >>> stock, short = ds.Variable(), ds.Variable(nonneg=True)
        >>> demand = ds.Uncertain([2, 4, 8])
        >>> ds.Scenario(5 * short, [stock + short >= demand], probability=[0.5, 0.3, 0.2])
        Scenario(3 scenarios, 1 constraints)
    """

    def __init__(
        self,
        cost: Any = None,
        constraints: Constraints = None,
        probability: Any = None,
        *,
        profit: Any = None,
        name: str | Sequence[str] | None = None,
    ) -> None:
        super().__init__(cost, profit, constraints)
        self._count = common_count(root.scenarios for root in self._roots())
        self._probability = None if probability is None else self._weights(probability)
        self._names = None if name is None else as_names(name, self._count or 1)
        listed = [labels_of(given).by_scenario(1).scenarios for given in (probability, name)]
        self._meet(*listed, Axis(np.array(self._names)) if self._names and self._count else None)

    def _weights(self, probability: Any) -> Floats:
        weights = as_floats(probability, "probabilities", finite=True)
        if self._count is not None:
            return as_probability(weights if weights.ndim else [weights] * self._count, self._count)
        if weights.size != 1:
            raise ModelError(
                f"there are {weights.size} probabilities, but no Uncertain data in the cost or the "
                "constraints, so this is one scenario"
            )
        if not 0 <= weights.item() <= 1:
            raise ModelError(f"a probability must be from 0 to 1, not {weights.item():g}")
        return weights.ravel()

    def __repr__(self) -> str:
        count = "" if self._count is None else f"{self._count} scenarios, "
        return f"Scenario({count}{len(self._constraints)} constraints)"


def as_names(name: str | Iterable[object], count: int) -> list[str]:
    names = [str(name)] if isinstance(name, str) or not np.iterable(name) else list(map(str, name))
    if len(names) != count:
        raise ModelError(f"there are {count} scenarios but {len(names)} names")
    return names


def _listed_variables(variables: Any) -> list[Variable]:
    if isinstance(variables, Variable):
        return [variables]
    if isinstance(variables, Expression | str) or not isinstance(variables, Iterable):
        raise ModelError(
            f"FirstStage takes a list of whole Variables first, but was given {variables!r}"
        )
    items = variables.values() if isinstance(variables, dict) else variables
    return [variable for item in items for variable in _listed_variables(item)]


def _flaw(roots: list[Terms], own: set[nodes.Decision]) -> str | None:
    """What in these expressions is not known, or not decided, in the first stage."""
    for node in nodes.walk(roots):
        if isinstance(node, nodes.Decision) and node not in own:
            return (
                f"{nodes.describe(node)}, which is recourse: list it among the first stage's "
                "variables"
            )
    if any(root.scenarios is not None for root in roots):
        return "Uncertain data, which are not known yet: take their ds.expectation"
    return None
