"""Each mistake raises on its own line, in words that a modeller understands."""

import numpy as np
import pytest
from scipy import sparse

import domsip as ds

x, y = ds.Variable(3, name="x"), ds.Variable(3, nonneg=True, name="y")
demand = ds.Uncertain(np.arange(12).reshape(4, 3) - 1)
first = ds.FirstStage([x], cost=ds.sum(x))
scenario = ds.Scenario(ds.sum(y), [x + y >= demand])
plain = ds.Scenario(ds.sum(y))
goal = ds.Minimize(first.cost)
budget = ds.Benchmark([1, 2])
half = ds.Scenario(probability=0.5)


def expecting(inside, scenarios=scenario, sense=ds.Minimize):
    return ds.Problem(sense(ds.expectation(inside)), first, scenarios)


def limiting(constraint):
    return ds.Problem(goal, first, scenario, constraints=[constraint])


MISTAKES = [
    (lambda: x + np.ones(4), r"shapes \(3,\) and \(4,\)"),
    (lambda: x <= [1, 2], r"shapes \(3,\) and \(2,\)"),
    (lambda: np.ones((3, 2)) @ x, r"shapes \(3, 2\) and \(3,\)"),
    (lambda: x @ 2, "For a scalar use"),
    (lambda: sparse.csr_matrix(np.eye(3)) * x, "use @ or ds.multiply"),
    (lambda: ds.vstack([x, np.ones(2)]), "cannot stack"),
    (lambda: ds.reshape(x, (2, 2)), "cannot reshape"),
    (lambda: ds.sum(x, axis=1), "no axis 1"),
    (lambda: ds.diff(x, 3), "below 3"),
    (lambda: x[y], "not an expression"),
    (lambda: x @ y, "product of two variables.*'x'.*'y'"),
    (lambda: ds.multiply(x, ds.pos(x)), "product of two variables"),
    (lambda: 1 / x, "division by a variable"),
    (lambda: x / 0, "division by zero"),
    (lambda: x / demand, "division by zero"),
    (lambda: x**2, "not linear"),
    (lambda: 0 <= x <= 1, "two constraints"),
    (lambda: max(x[0], 0), "use <=, >= or =="),
    (lambda: x != 0, "use <=, >= or =="),
    (lambda: x + np.nan, "NaN"),
    (lambda: np.nan * x, "NaN"),
    (lambda: x <= [1, None, 2], r"NaN.*\[1\]"),
    (lambda: x <= np.ma.array([1, 2, 3], mask=[0, 1, 0]), "masked"),
    (lambda: x @ sparse.csr_array(np.full((3, 1), np.nan)), "NaN"),
    (lambda: np.inf * x, "infinite"),
    (lambda: x + "1", "real numbers"),
    (lambda: x + 1j, "real numbers"),
    (lambda: ds.Uncertain([[1, 2], [3, np.nan]], name="load"), r"'load'.*NaN.*\[1, 1\]"),
    (lambda: ds.Uncertain([[1, 2], [3]]), "regular array"),
    (lambda: ds.Uncertain(5), "one row for each scenario"),
    (lambda: demand + ds.Uncertain(np.ones(5)), "different numbers of scenarios: 4 and 5"),
    (lambda: demand * ds.Uncertain(np.ones(5)), "different numbers of scenarios"),
    (lambda: ds.Scenario(ds.Uncertain([1, 2]), [y >= demand]), "different numbers of scenarios"),
    (lambda: ds.Variable(-1), "a shape is"),
    (lambda: ds.Variable(2.5), "a shape is"),
    (lambda: ds.Variable(3, 4), "a name must be a string"),
    (lambda: ds.Variable(3, integer=[0, 1]), "True or False"),
    (lambda: ds.Variable(bounds=[2, 1]), "no value between"),
    (lambda: ds.Variable(3, bounds=[0, np.ones((2, 3))]), "does not fit"),
    (lambda: ds.Variable(3, bounds=[0, x]), "write it as a constraint"),
    (lambda: ds.Parameter(3, value=[1, 2]), r"shape \(3,\)"),
    (lambda: ds.Parameter(value=np.nan), "NaN"),
    (lambda: ds.Parameter(nonneg=True, value=-1), "not be negative"),
    (lambda: ds.abs(x) >= 1, "convex <= concave"),
    (lambda: ds.pos(x) == y, "affine == affine"),
    (lambda: ds.minimum(x, 1) <= y, "convex <= concave"),
    (lambda: ds.pos(ds.minimum(x, 1)), "pos takes a convex"),
    (lambda: ds.minimum(ds.abs(x), 1), "minimum takes concave"),
    (lambda: ds.Scenario(-ds.sum(ds.pos(y))), "cost must be convex"),
    (lambda: ds.Scenario(demand @ ds.pos(y)), "cost must be convex"),
    (lambda: ds.Scenario(profit=ds.sum(ds.abs(y))), "profit must be concave"),
    (lambda: ds.Maximize(ds.abs(x[0])), "maximised concave"),
    (lambda: ds.Scenario(y), r"scalar, but has shape \(3,\)"),
    (lambda: ds.Scenario(1, profit=1), "not both"),
    (lambda: ds.Scenario([y >= 0]), "where an expression belongs"),
    (lambda: ds.Scenario(constraints=[y]), "of type Variable"),
    (lambda: ds.Scenario(0, [y >= demand], [0.5, 0.2, 0.1, 0.1]), "sum to 1, not 0.9"),
    (lambda: ds.Scenario(0, [y >= demand], [0.5, 0.5]), "4 scenarios but 2 probabilities"),
    (lambda: ds.Scenario(0, [y >= demand], [1.5, -0.5, 0, 0]), "negative"),
    (lambda: ds.Scenario(0, [y >= demand], name=["dry"]), "4 scenarios but 1 names"),
    (lambda: ds.Scenario(probability=[0.5, 0.5]), "no Uncertain data"),
    (lambda: ds.FirstStage([x], cost=ds.sum(y)), "cost holds the variable 'y', which is recourse"),
    (lambda: ds.FirstStage([x], 0, [x >= 0, ds.pos(y) <= x]), "constraint 1 holds .*'y'"),
    (lambda: ds.FirstStage([x], constraints=[x >= demand]), "Uncertain data"),
    (lambda: ds.FirstStage([x], profit=demand @ x), "profit holds Uncertain data"),
    (lambda: ds.FirstStage([ds.Variable(3, bounds=[0, demand])]), "cannot be Uncertain"),
    (lambda: ds.FirstStage([x[0]]), "whole Variables"),
    (lambda: ds.Minimize(demand @ x), "take its ds.expectation"),
    (lambda: ds.FirstStage([x], 0, ds.expectation(demand @ x) >= 0), r"Problem\(.*constraints="),
    (lambda: ds.Dominance(budget, order=3), "1 or 2, not 3"),
    (lambda: ds.Dominance(budget, order="2"), "1 or 2"),
    (lambda: ds.Dominance([1, 2]), "takes a ds.Benchmark"),
    (lambda: ds.Problem(goal, first, scenario, budget), "must be a ds.Dominance"),
    (lambda: ds.Problem(first.cost, first, scenario), "ds.Minimize"),
    (lambda: ds.Problem(goal, scenario, first), "must be a ds.FirstStage"),
    (lambda: ds.Problem(goal, first, []), "at least one"),
    (lambda: ds.Problem(goal, first, [half] * 3), "sum to 1, not 1.5"),
    (lambda: ds.Problem(goal, first, [half, plain]), "to every Scenario"),
    (lambda: ds.Problem(goal, first, [scenario, plain]), "either one Scenario"),
    (lambda: ds.Problem(goal, first, ds.Scenario(profit=1)), "mix cost= and profit="),
    (lambda: ds.Problem(ds.Minimize(y[0]), first, scenario), "'y', which is recourse"),
    (lambda: ds.Problem(goal, first, ds.Scenario(0, y <= -np.inf)), "no number can meet"),
    (lambda: expecting(plain.cost, [plain, ds.Scenario(ds.Variable())]), "Give it a list"),
    (lambda: expecting([plain.cost] * 3, [plain] * 2), "3 expressions for 2"),
    (lambda: expecting(ds.Uncertain([1, 2]) * x[0]), "different numbers of scenarios"),
    (lambda: expecting(demand @ x, ds.Scenario(0, name="only")), "the scenarios hold none"),
    (lambda: ds.Maximize(ds.cvar(y[0], 0.9)), r"-ds.cvar\(-profit, 0.9\)"),
    (lambda: ds.Minimize(-ds.worst(y[0])), r"-ds.worst\(-profit\)"),
    (lambda: ds.quantile(y[0], 0.9) >= 3, r"-ds.quantile\(-profit, 0.9\)"),
    (lambda: ds.cvar(y[0], 0.9) == 3, "bounded above"),
    (lambda: ds.probability(y <= 0) <= 0.05, "bounded below"),
    (lambda: ds.Minimize(ds.probability(y <= 0)), "maximised"),
    (lambda: ds.cvar(y[0] - ds.expectation(y[0]), 0.9), "nested"),
    (lambda: ds.probability(ds.worst(y[0]) <= 1), "nested"),
    (lambda: ds.expectation(ds.cvar(y[0], 0.5)), "nested"),
    (lambda: ds.Dominance(budget, outcome=ds.worst(y[0])), "nested"),
    (lambda: ds.cvar(y[0], 95), r"between 0 and 1, as in ds.cvar\(cost, 0.95\), and is 95"),
    (lambda: ds.quantile(y[0], 0), "between 0 and 1"),
    (lambda: ds.cvar(y[0], 1), "ds.worst"),
    (lambda: ds.cvar(y[0], x[0]), "a number or a Parameter"),
    (lambda: ds.cvar(y, 0.5), "scalar"),
    (lambda: ds.cvar(-ds.pos(y[0]), 0.5), "convex cost, or a concave profit"),
    (lambda: ds.probability(y[0]), "takes constraints"),
    (lambda: ds.probability([]), "needs a constraint"),
    (lambda: limiting(y[0] <= 3), "'y', which is recourse.*ds.expectation"),
    (lambda: limiting(y[0] + ds.worst(y[1]) <= 3), "'y', which is recourse"),
    (lambda: limiting(x >= demand), "Uncertain data outside any measure"),
    (lambda: limiting(ds.semideviation(y[0]) <= 3), "added to the expectation"),
    (lambda: limiting(ds.expectation(y[0]) + 2 * ds.semideviation(y[0]) <= 3), "at most"),
    (lambda: ds.Problem(goal, first, plain, ds.Dominance(budget, profit=True)), "outcome="),
    (lambda: ds.norm(x, 2), "p=2 is not linear"),
]


@pytest.mark.parametrize(("mistake", "message"), MISTAKES, ids=[m for _, m in MISTAKES])
def test_a_mistake_is_named(mistake, message):
    with pytest.raises(ds.ModelError, match=message):
        mistake()


def test_parameters_are_checked_when_they_are_used():
    penalty = ds.Parameter(name="penalty")
    problem = ds.Problem(goal, first, ds.Scenario(ds.sum(ds.pos(demand - x)) / penalty))
    for value, message in ((None, "'penalty' has no value"), (-1, "convex"), (0, "infinite")):
        penalty.value = value
        with pytest.raises(ds.ModelError, match=message):
            problem.solve()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "simplex"}, "method must be one of"),
        ({"gap": -1}, "gap"),
        ({"callback": 3}, "callback"),
        ({"dual": {}}, "DualOptions"),
        ({"dual": ds.DualOptions()}, "method='dual'"),
        ({"start": [1, 2]}, "3 numbers"),
        ({"start": {}}, "no value for 'x'"),
        ({"start": {x: [1, 2]}}, r"'x' must have shape \(3,\)"),
        ({"start": {y: [1, 2, 3]}}, "not a first-stage variable"),
        ({"start": [1, np.nan, 2]}, "NaN"),
    ],
)
def test_bad_arguments_of_solve(arguments, message):
    with pytest.raises(ds.ModelError, match=message):
        ds.Problem(goal, first, scenario).solve(**arguments)
