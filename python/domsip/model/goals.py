"""What a problem asks for: an objective, and dominance over benchmarks."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, ClassVar

import numpy as np

from domsip.errors import ModelError
from domsip.model.algebra import nodes
from domsip.model.algebra.convexity import require_convex
from domsip.model.algebra.measured import require_direction, require_sum, split
from domsip.model.algebra.products import entrywise_product
from domsip.model.algebra.terms import COLUMN, ROW, Terms
from domsip.model.algebra.values import Values
from domsip.model.benchmark import Benchmark
from domsip.model.constraint import Constraint
from domsip.model.expression import Expression, as_scalar
from domsip.model.risk import as_quantity
from domsip.pickles import Stored
from domsip.program import Target


class Objective(Stored):
    """Kept as a minimum: `certain + E[expected]`, with one expected part or one a scenario, and
    any other measures.
    """

    _sign: ClassVar[int]

    def __init__(self, expr: Any) -> None:
        self._expr = as_scalar(expr, "the objective")
        terms = self._minimised
        require_sum(terms)
        if terms.scenarios is not None:
            raise ModelError(
                "the objective holds Uncertain data, so it is no single number: "
                "take its ds.expectation, or another measure such as ds.cvar"
            )
        self._certain, measured = split(terms)
        is_mean = np.array([not nodes.measure_of(node) for node in measured.unknowns()], dtype=bool)
        self._expected = _inside_expectations(measured.select(is_mean))
        self._check(None)

    @property
    def _minimised(self) -> Terms:
        return self._expr._terms.scale(self._sign).merged()

    @property
    def _has_only_means(self) -> bool:
        return not any(map(nodes.measure_of, self._expr._terms.unknowns()))

    @property
    def expr(self) -> Expression:
        """The scalar expression that is minimised or maximised."""
        return self._expr

    @property
    def value(self) -> Any:
        """The value of that expression, or None while it is unknown, as before a solve."""
        return self._expr.value

    def _check(self, values: Values | None) -> None:
        demand = "what is minimised must be convex, and what is maximised concave"
        for expected in self._expected:
            require_convex(self._certain.plus(expected), demand, values)
        if not self._has_only_means:
            require_direction(self._minimised, values, of_means=False)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self._expr!r})"


class Minimize(Objective):
    """The goal of making an expression as small as possible, among the acceptable decisions.

    Args:
        expr: A convex scalar of first-stage variables. Recourse and `Uncertain` data may occur
            inside a measure, such as `expectation` or `cvar`. A constant asks for any acceptable
            decision.

    Raises:
        ModelError: If the expression is no scalar, is not convex, has a measure in the
            wrong direction, or holds `Uncertain` data outside any measure.

    Example:
        >>> stock = ds.Variable(bounds=[3, 10])
        >>> goal = ds.Minimize(2 * stock)
        >>> result = ds.Problem(goal, ds.FirstStage([stock]), ds.Scenario()).solve()
        >>> print(goal.value)
        6.0
    """

    _sign = 1


class Maximize(Objective):
    """The goal of making an expression as large as possible, among the acceptable decisions.

    Args:
        expr: A concave scalar of first-stage variables. Recourse and `Uncertain` data may occur
            inside a measure, such as `expectation` or `cvar`. A constant asks for any acceptable
            decision.

    Raises:
        ModelError: If the expression is no scalar, is not concave, has a measure in the
            wrong direction, or holds `Uncertain` data outside any measure.

    Example:
        >>> stock = ds.Variable(bounds=[3, 10])
        >>> goal = ds.Maximize(2 * stock)
        >>> result = ds.Problem(goal, ds.FirstStage([stock]), ds.Scenario()).solve()
        >>> print(goal.value)
        20.0
    """

    _sign = -1


class Dominance(Stored):
    """The constraint that a decision's random outcome is at least as good as a benchmark.

    By default the outcome f is the cost of both stages together. With profits everything is
    mirrored.

    Args:
        benchmark: The distribution d that the outcome must dominate.
        order: 1 asks for P[f > v] <= P[d > v] at each value v of the benchmark, so that everyone
            prefers f. 2 asks for E[(f - v)+] <= E[(d - v)+], so that everyone averse to risk does.
        outcome: Another scalar of the variables and `Uncertain` data to take the cost's place, such
            as the emissions. For a list of `Scenario`s it may be a list, with one for each.
        profit: Whether large values of `outcome` are preferred. Otherwise small ones are.

    Raises:
        ModelError: If `benchmark` is no `Benchmark`, the order is not 1 or 2, a value is infinite
            at order 2, or the outcome is no scalar, holds a measure or curves the wrong way.

    Example:
        This allows a cost above 20 with a chance of 10 %, and never one above 50.

        >>> ds.Dominance(ds.Benchmark([20, 50], [0.9, 0.1]), order=1)
        Dominance(Benchmark(2 points from 20 to 50, mean 23), order=1)
    """

    _outcome: tuple[Expression, ...] = ()  # negated if it is a profit
    _profit = False

    def __init__(
        self, benchmark: Benchmark, order: int = 2, outcome: Any = None, profit: bool = False
    ) -> None:
        if not isinstance(benchmark, Benchmark):
            raise ModelError(
                "Dominance takes a ds.Benchmark(values, probability), "
                f"not {type(benchmark).__name__}"
            )
        if isinstance(order, bool) or np.ndim(order) or order not in (1, 2):
            raise ModelError(f"the order of dominance must be 1 or 2, not {order!r}")
        benchmark._check_order(order)
        self._benchmark = benchmark
        self._order = int(order)
        if not isinstance(profit, bool | np.bool_):
            raise ModelError("profit must be True or False: write outcome=revenue, profit=True")
        self._profit = bool(profit)
        if outcome is not None:
            self._outcome = tuple(as_quantity(outcome, "Dominance", -1 if profit else 1))
            self._target(1)

    @property
    def benchmark(self) -> Benchmark:
        """The distribution that the outcome must dominate."""
        return self._benchmark

    @property
    def order(self) -> int:
        """The order of dominance, 1 or 2."""
        return self._order

    def _target(self, outcome_sign: int) -> Target:
        if self._outcome:
            outcome_sign = -1 if self._profit else 1
        elif self._profit and outcome_sign > 0:
            raise ModelError(
                "Dominance has profit=True, but the outcome is a cost: give it an outcome=, or "
                "give the stages a profit="
            )
        return self._benchmark._target(self._order, outcome_sign)

    def __repr__(self) -> str:
        outcome = f", outcome=..., profit={self._profit}" if self._outcome else ""
        return f"Dominance({self._benchmark!r}, order={self._order}{outcome})"


def as_dominances(dominance: Dominance | Iterable[Dominance] | None) -> tuple[Dominance, ...]:
    if dominance is None:
        return ()
    listed = tuple(dominance) if isinstance(dominance, Iterable) else (dominance,)
    for item in listed:
        if isinstance(item, Constraint):
            raise ModelError("a constraint on a measure needs its keyword: constraints=[...]")
        if not isinstance(item, Dominance):
            raise ModelError(
                "dominance must be a ds.Dominance(benchmark, order), a list of them or None, "
                f"not {type(item).__name__}"
            )
    return listed


def _inside_expectations(terms: Terms) -> list[Terms]:
    """Moves the factors of expectations inside them, and adds up their arguments."""
    totals = [Terms.zero(1)]
    for number, (node, data) in enumerate(terms.sources):
        assert node is not None
        own = terms.select(np.arange(len(terms.sources)) == number)
        index = own.index.copy()
        index[ROW], index[COLUMN] = own.index[COLUMN], 0  # a factor for each entry of the mean
        factor = Terms(node.size, ((None, data),), index, own.weight, None)
        parts = [entrywise_product(factor, part) for part in node.parts]
        if node.size != 1:
            parts = [part.move(np.zeros(node.size, dtype=np.intp), 1) for part in parts]
        count = max(len(totals), len(parts))
        if {len(totals), len(parts)} - {1, count}:
            raise ModelError(
                f"expectations list different numbers of scenarios: {len(totals)} and {len(parts)}"
            )
        totals = [totals[s % len(totals)].plus(parts[s % len(parts)]) for s in range(count)]
    return totals
