"""The measures, each of which makes one number of a quantity that differs between the scenarios.

The measure of data is data, and may stand anywhere. One of variables may stand in the objective and
in the `constraints` of a `Problem`. Each has a `.value` once its variables or data have been part
of a solve.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

from domsip.errors import ModelError
from domsip.model.algebra import nodes
from domsip.model.algebra.convexity import require_convex
from domsip.model.algebra.labels import Labels, meet_scenarios
from domsip.model.algebra.measured import NESTED
from domsip.model.algebra.terms import Terms
from domsip.model.algebra.values import NoValueError, Values
from domsip.model.constraint import Constraint, Constraints, as_constraints
from domsip.model.expression import Expression, as_expression, as_scalar, broadcast


def expectation(expr: Any) -> Expression:
    """Takes the mean over the scenarios of the problem.

    The mean of data is a constant, and may stand anywhere. One with variables may stand in the
    objective and in the `constraints` of a `Problem`: either way if the expression is affine, and
    otherwise as the expression itself may. Any expectation has a `.value` once its variables or
    data have been part of a solve.

    Args:
        expr: An expression or, for a list of `Scenario`s, a list with one expression for each.

    Returns:
        The mean, entry by entry.

    Raises:
        ModelError: If a list is empty, its expressions differ in shape, or one holds a measure
            other than an expectation.

    Example:
        >>> stock = ds.Variable(bounds=[0, 10])
        >>> first = ds.FirstStage([stock], cost=2 * stock)
        >>> day = ds.Scenario(cost=5 * ds.pos(ds.Uncertain([2, 4, 6, 8]) - stock))
        >>> mean = ds.expectation(first.cost + day.cost)
        >>> result = ds.Problem(ds.Minimize(mean), first, day).solve()
        >>> print(stock.value, mean.value, ds.expectation(day.cost).value)
        6.0 14.5 2.5
    """
    if isinstance(expr, Iterator):
        expr = list(expr)
    if not isinstance(expr, list | tuple):
        expression = as_expression(expr)
        if expression._terms.is_data():
            mean = nodes.Mean(size=expression.size, parts=(expression._terms,))
            return Expression(Terms.of(mean), expression.shape, expression._labels)
        expr = [expression]
    if not expr:
        raise ModelError("expectation takes one expression, or a list of one for each Scenario")
    what = "an expectation's argument"
    items = [as_scalar(item, what) if item.size == 1 else item for item in map(as_expression, expr)]
    shapes = sorted({item.shape for item in items} - {()})
    if len(shapes) > 1:
        raise ModelError(f"an expectation lists shapes {shapes[0]} and {shapes[1]}: give it one")
    parts, shape, labels = broadcast("average", *items)
    node = nodes.Expectation(size=parts[0].size, parts=tuple(parts))
    node.over_expectation = nodes.hold_expectation(parts)
    inside = nodes.walk(parts) if node.over_expectation else []
    if any(isinstance(other, nodes.Expectation) and other.measure for other in inside):
        raise ModelError(NESTED)
    return Expression(Terms.of(node), shape, labels)


def cvar(expr: Any, level: Any) -> Expression:
    """Takes the conditional value at risk: the mean of the largest `1 - level` of a quantity.

    It may be minimised or bounded above. The mean of the lowest profits is `-cvar(-profit, level)`.

    Args:
        expr: A convex scalar of the variables and `Uncertain` data or, for a list of `Scenario`s, a
            list with one for each.
        level: A number between 0 and 1, or a `Parameter`.

    Returns:
        A scalar.

    Raises:
        ModelError: If the quantity is no convex scalar or holds a measure, or the level is not
            between 0 and 1.

    Example:
        >>> stock = ds.Variable(bounds=[0, 10])
        >>> first = ds.FirstStage([stock], cost=2 * stock)
        >>> day = ds.Scenario(cost=5 * ds.pos(ds.Uncertain([2, 4, 6, 8]) - stock))
        >>> cost = first.cost + day.cost
        >>> result = ds.Problem(ds.Minimize(ds.cvar(cost, 0.5)), first, day).solve()
        >>> print(stock.value, result.objective, ds.cvar(cost, 0.5).value)
        8.0 16.0 16.0
    """
    return _of_quantity(expr, _with_level("cvar", level))


def worst(expr: Any) -> Expression:
    """Takes the largest value of a quantity in any scenario of positive probability.

    It may be minimised or bounded above. The lowest profit is `-worst(-profit)`.

    Args:
        expr: A convex scalar of the variables and `Uncertain` data or, for a list of `Scenario`s, a
            list with one for each.

    Returns:
        A scalar.

    Raises:
        ModelError: If the quantity is no convex scalar, or holds a measure.

    Example:
        >>> stock = ds.Variable(bounds=[0, 10])
        >>> first = ds.FirstStage([stock], cost=2 * stock)
        >>> day = ds.Scenario(cost=5 * ds.pos(ds.Uncertain([2, 4, 6, 8]) - stock))
        >>> cost = first.cost + day.cost
        >>> limit = ds.worst(cost) <= 19
        >>> print(ds.Problem(ds.Minimize(stock), first, day, constraints=[limit]).solve().objective)
        7.0
    """
    return _of_quantity(expr, nodes.Measure("worst"))


def quantile(expr: Any, level: Any) -> Expression:
    """Takes the value at risk: the least v that a quantity keeps with the probability `level`.

    It may be minimised or bounded above. It is not convex, so it is harder to solve than `cvar`.

    Args:
        expr: A convex scalar of the variables and `Uncertain` data or, for a list of `Scenario`s, a
            list with one for each.
        level: A number between 0 and 1, or a `Parameter`.

    Returns:
        A scalar.

    Raises:
        ModelError: If the quantity is no convex scalar or holds a measure, or the level is not
            between 0 and 1.

    Example:
        >>> stock = ds.Variable(bounds=[0, 10])
        >>> first = ds.FirstStage([stock], cost=2 * stock)
        >>> day = ds.Scenario(cost=5 * ds.pos(ds.Uncertain([2, 4, 6, 8]) - stock))
        >>> cost = first.cost + day.cost
        >>> result = ds.Problem(ds.Minimize(ds.quantile(cost, 0.75)), first, day).solve()
        >>> print(round(stock.value, 6), round(result.objective, 6))
        6.0 12.0
    """
    return _of_quantity(expr, _with_level("quantile", level))


def semideviation(expr: Any) -> Expression:
    """Takes the mean amount by which a quantity passes its own mean.

    It is added to the `expectation` of the same quantity, with at most that one's weight. More
    would reward a scenario for wasting money.

    Args:
        expr: A convex scalar of the variables and `Uncertain` data or, for a list of `Scenario`s, a
            list with one for each.

    Returns:
        A scalar.

    Raises:
        ModelError: If the quantity is no convex scalar, or holds a measure.

    Example:
        >>> stock = ds.Variable(bounds=[0, 10])
        >>> first = ds.FirstStage([stock], cost=2 * stock)
        >>> day = ds.Scenario(cost=5 * ds.pos(ds.Uncertain([2, 4, 6, 8]) - stock))
        >>> cost = first.cost + day.cost
        >>> goal = ds.Minimize(ds.expectation(cost) + 0.5 * ds.semideviation(cost))
        >>> print(ds.Problem(goal, first, day).solve().objective, ds.semideviation(cost).value)
        15.4375 1.875
    """
    return _of_quantity(expr, nodes.Measure("semideviation"))


def probability(constraints: Constraints) -> Expression:
    """Takes the chance that some constraints all hold.

    It may be maximised or bounded below. A constraint holds if it is missed by no more than 1e-7
    of its terms. With a list of `Scenario`s, each counts in the scenarios that have its recourse
    variables. A list of one for each `Scenario`, of which none holds shared recourse, is read in
    that order.

    Args:
        constraints: A constraint on the variables and `Uncertain` data, or a list of them.

    Returns:
        A scalar from 0 to 1.

    Raises:
        ModelError: If there is no constraint, or one holds a measure.

    Example:
        >>> stock, short = ds.Variable(bounds=[0, 10]), ds.Variable(nonneg=True)
        >>> first = ds.FirstStage([stock], cost=2 * stock)
        >>> day = ds.Scenario(5 * short, [stock + short >= ds.Uncertain([2, 4, 6, 8])])
        >>> served = ds.probability(short <= 0)
        >>> problem = ds.Problem(ds.Minimize(stock), first, day, constraints=[served >= 0.75])
        >>> print(round(problem.solve().objective, 6), served.value)
        6.0 0.75
    """
    if isinstance(constraints, Expression):
        raise ModelError("ds.probability takes constraints, as in ds.probability(shed <= 0)")
    listed = as_constraints(constraints)
    if not listed:
        raise ModelError("ds.probability needs a constraint, as in ds.probability(shed <= 0)")
    if any(map(Constraint._holds_measure, listed)):
        raise ModelError(NESTED)
    numbers, parts = zip(
        *((number, side) for number, own in enumerate(listed) for side in own._sides()), strict=True
    )
    axis = meet_scenarios([constraint._scenario_axis for constraint in listed])
    measure = nodes.Measure("probability", constraints=numbers)
    return _measured(parts, measure, Labels(scenarios=axis), listed=False)


def as_quantity(expr: Any, user: str, sign: int = 1) -> list[Expression]:
    """One scalar, or one for each scenario of a list, times the sign."""
    items = list(expr) if isinstance(expr, Iterator | list | tuple) else [expr]
    if not items:
        raise ModelError(f"{user} takes one expression, or a list of one for each Scenario")
    scalars = [sign * as_scalar(item, f"the quantity of {user}") for item in items]
    if nodes.hold_expectation(scalar._terms for scalar in scalars):
        raise ModelError(NESTED)
    for scalar in scalars:
        require_convex(scalar._terms, f"{user} takes a convex cost, or a concave profit")
    return scalars


def _with_level(name: str, level: Any) -> nodes.Measure:
    terms = as_scalar(level, f"the level of ds.{name}")._terms
    if not terms.is_data() or terms.scenarios is not None:
        raise ModelError(f"the level of ds.{name} must be a number or a Parameter, such as 0.95")
    measure = nodes.Measure(name, terms)
    with suppress(NoValueError):
        Values().level(measure)
    return measure


def _of_quantity(expr: Any, measure: nodes.Measure) -> Expression:
    items = as_quantity(expr, f"ds.{measure.name}")
    parts, _, labels = broadcast("measure", *items)
    return _measured(parts, measure, labels, listed=len(items) > 1)


def _measured(
    parts: Sequence[Terms], measure: nodes.Measure, labels: Labels, *, listed: bool
) -> Expression:
    is_data = not listed and all(part.is_data() for part in parts)
    node: nodes.Mean | nodes.Expectation
    node = (nodes.Mean if is_data else nodes.Expectation)(size=1, parts=tuple(parts))
    node.measure = measure
    return Expression(Terms.of(node), (), labels)
