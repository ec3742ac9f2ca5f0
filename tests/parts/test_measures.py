"""A measure is one file, and then works on any quantity, in the objective and under a limit.

Those in `measures/` are not part of the core, which solves whole programs with them here.
"""

import itertools
import math
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from parts.risk_models import VALUED, RiskModel, Term

from domsip import _core
from domsip.program import Target
from domsip.solve.options import Diagnostics, Options
from parts import risk_models
from parts.bindings import bound
from parts.test_cuts import program_on_grid
from solver import oracle

TOLERANCE = 1e-5


def solve(risk, method="auto", **options):
    options = Options(method=method, threads=1, keep_recourse=True, **options)
    return bound.solve_with_terms(risk.program, options, risk.objective, risk.requirements)


def check_decision(risk, result, cost_unit):
    """The recourse that is reported meets the requirements, and attains the objective."""
    program = risk.program
    kept = program.scenarios.probability > 0
    probability, costs = program.scenarios.probability[kept], result["outcomes"][kept] / cost_unit
    if not np.isfinite(costs).all():
        return  # recourse that is unbounded has no values
    x = result["decision"][: program.first_columns]
    points = np.hstack([np.tile(x, (kept.sum(), 1)), result["recourse"][kept]])

    def total(terms):
        values = []
        for term in terms:
            outcomes = costs if term.quantity is None else points @ term.quantity
            lowered = TOLERANCE * (1 + abs(outcomes))
            values.append(risk_models.value_of(term, outcomes, probability, lowered))
        return sum(value * (term.weight or 1) for value, term in zip(values, terms, strict=True))

    for terms, upper in risk.requirements:
        assert total(terms) <= min(upper, 1e9) + TOLERANCE * (1 + abs(min(upper, 1e9)))
    attained = oracle.objective(program, x, result["outcomes"] / cost_unit) + total(risk.objective)
    assert attained <= result["objective"] + TOLERANCE * (1 + abs(attained))


def check(seed, method, **options):
    """Returns the model and the status, after holding all that was claimed against the truth."""
    risk = risk_models.generate(seed)
    best = risk_models.optimum(risk)
    lowered, cost_unit = risk_models.lowered(risk, np.random.default_rng(seed))
    diagnostics = Diagnostics(eager_prices=seed % 2 == 0, eager_rival=seed % 5 == 0)
    try:
        result = solve(lowered, method, diagnostics=diagnostics, **options)
    except _core.Unsupported as refusal:
        assert method == "extensive" and "bounds show" in str(refusal)
        return risk, "refused"
    # A decision may gain a little from the tolerances.
    status, slack = result["status"], TOLERANCE * (1 + abs(best)) if math.isfinite(best) else 0
    assert result["bound"] <= best + slack and result["objective"] >= best - 10 * slack, seed
    if status == "optimal":
        assert result["objective"] == pytest.approx(best, rel=2e-4, abs=10 * TOLERANCE), seed
    if result["decision"] is not None:
        check_decision(risk, result, cost_unit)
    return risk, status


@pytest.mark.parametrize("method", ["auto", "extensive"])
def test_every_measure_agrees_with_scip_on_every_quantity(method):
    statuses, solved = Counter(), set()
    for seed in range(200):
        risk, status = check(seed, method, node_limit=2000)
        statuses[status] += 1
        if status == "optimal":
            solved |= {(t.measure, t.quantity is None, t in risk.objective) for t in risk.terms}
    either = False, True
    dominance = {("order_1", False, False), ("order_2", False, False)}
    assert solved == {*itertools.product(VALUED, either, either), *dominance}
    assert statuses["infeasible"] and statuses["unbounded"], statuses
    assert statuses["stalled"] + statuses["node_limit"] <= 6, statuses


def of_columns(measure, **parameters):
    """Three like scenarios, whose outcomes are the three columns of `on_columns`."""
    return Term(measure, None, **{"weight": 1.0, "allowances": [0, 1, 2]} | parameters)


def on_columns(lower, upper, objective):
    program = program_on_grid(np.full(3, 1 / 3))
    lower, upper, objective = (np.full(3, part, float) for part in (lower, upper, objective))
    return replace(program, column_lower=lower, column_upper=upper, objective=objective)


@pytest.mark.parametrize("method", ["auto", "extensive"])
def test_scenarios_that_differ_only_in_their_allowances_stay_apart(method):
    risk = RiskModel(on_columns([1, 7, 4], 9, 0), [of_columns("cvar", level=0.5)], [])
    assert solve(risk, method)["objective"] == pytest.approx((2 * 7 + 4) / 3)


def test_preparation_keeps_the_low_values_of_an_allowance_that_the_objective_rewards():
    program = replace(on_columns(0, 5, -1), targets=(Target(np.array([1e9]), np.ones(1), 1),))
    result = solve(RiskModel(program, [], [([of_columns("worst")], 2)]))
    assert (result["status"], result["objective"]) == ("optimal", -6)


@pytest.mark.parametrize(
    ("term", "upper", "slopes", "best"),
    [
        (of_columns("expectation"), 2, [-1, -1, -1], -6),
        (of_columns("expectation"), 2, [-2, -1, -1], -math.inf),
        (of_columns("cvar", level=0.5), 2, [-1, -1, -1], -6),
        (of_columns("quantile", level=0.9), 2, [-1, -1, -1], -6),
        (of_columns("exceedance", threshold=2), 0.1, [-1, -1, -1], -6),
        (of_columns("exceedance", threshold=2), 0.1, [1, 0, 0], -math.inf),
    ],
)
def test_a_limit_stops_the_directions_that_break_it_and_no_others(term, upper, slopes, best):
    program = on_columns(-math.inf, math.inf, slopes)
    result = solve(RiskModel(replace(program, integer=~program.integer), [], [([term], upper)]))
    assert result["status"] == ("optimal" if best > -math.inf else "unbounded")
    assert result["objective"] == pytest.approx(best)


@pytest.mark.parametrize("method", ["auto", "extensive"])
@pytest.mark.parametrize("far", [1e9, 1e12, 1e15])
@pytest.mark.parametrize("allowances", [[], [0, 0, 0]], ids=["cost", "allowances"])
@pytest.mark.parametrize("constant", [True, False], ids=["constant", "column"])
def test_a_far_bound_widens_no_limit(method, far, allowances, constant):
    program = replace(on_columns([0, -5, 0], [far, 0, 0], [-1, 0, 0]), integer=np.zeros(3, bool))
    terms = [of_columns("expectation", allowances=allowances, weight=2.0)]
    terms += [] if constant else [of_columns("worst", allowances=[1, 1, 1])]
    risk = RiskModel(replace(program, cost=np.eye(3)[0]), [], [(terms, 5 * constant)])
    result = solve(risk, method)
    assert (result["status"], result["objective"]) == ("optimal", pytest.approx(-2.5))


@pytest.mark.parametrize("method", ["auto", "extensive"])
def test_a_large_weight_widens_no_limit(method):
    program = program_on_grid(np.array([1e-4, 0.5, 0.5 - 1e-4]))
    program = replace(program, column_upper=np.array([9.0, 0, 0]), objective=-np.eye(3)[0])
    terms = [
        of_columns("exceedance", threshold=1),
        of_columns("worst", allowances=[2, 2, 2], weight=1e6),
    ]
    result = solve(RiskModel(program, [], [(terms, 0)]), method)
    assert (result["status"], result["objective"]) == ("optimal", -1)


@pytest.mark.parametrize("gain", [-1e15, -math.inf])
def test_an_outcome_that_the_measure_ignores_explains_no_gap(gain):
    risk = RiskModel(on_columns(0, 1, 0), [Term("worst", None, 1.0)], [])
    assert bound.size_of_objective(risk.program, risk.objective, [3, gain, -2]) == 3


def test_auto_goes_on_alone_if_the_equivalent_lacks_a_big_m():
    risk = RiskModel(on_columns([1, 7, 4], math.inf, 0), [of_columns("quantile", level=0.5)], [])
    result = solve(risk, diagnostics=Diagnostics(eager_rival=True))
    assert (result["status"], result["objective"]) == ("optimal", 4)


@pytest.mark.parametrize(
    ("measure", "method", "message"),
    [
        ("cvar", "dual", "the dual method cannot hold the measure cvar"),
        ("quantile", "extensive", "needs a greatest outcome for the measure quantile"),
        ("variance", "auto", "no measure called variance"),
    ],
)
def test_what_cannot_be_held_is_refused_by_name(measure, method, message):
    risk = RiskModel(on_columns(0, math.inf, 1), [of_columns(measure, level=0.5)], [])
    with pytest.raises(_core.Unsupported, match=message):
        solve(risk, method)
