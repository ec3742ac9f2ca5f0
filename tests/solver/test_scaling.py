"""Programs whose numbers lie far apart, and whose answers are known all the same."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import csr_array

import domsip as ds
from domsip.solve.options import Options
from domsip.solve.run import solve_program
from solver import checks

METHODS = ["auto", "extensive"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("stage", [1, 2])
@pytest.mark.parametrize("big", [1e6, 1e8, 1e9])
def test_a_big_m_does_not_loosen_its_row(big, stage, method):
    amount, switch, idle = ds.Variable(nonneg=True), ds.Variable(boolean=True), ds.Variable()
    cost, rows = amount - switch, [amount >= 1.5 - big * (1 - switch)]
    if stage == 1:
        first, scenario = ds.FirstStage([amount, switch], cost, rows), ds.Scenario()
    else:
        first, scenario = ds.FirstStage([idle]), ds.Scenario(cost, rows)
    objective = ds.Minimize(ds.expectation(first.cost + scenario.cost))
    result = ds.Problem(objective, first, scenario).solve(method=method)
    assert (result.status, result.objective) == ("optimal", pytest.approx(0, abs=1e-9))


@pytest.mark.parametrize(("seed", "far"), [(147, 1e10), (134, 1e13), (59, 1e19), (158, 1e19)])
def test_a_far_bound_is_as_good_as_none(truth, seed, far):
    case, optimum = truth(seed)
    program = replace(
        case.plain,
        column_lower=case.plain.column_lower.clip(min=-far),
        column_upper=case.plain.column_upper.clip(max=far),
    )
    solution = solve_program(program, Options(gap=1e-6))
    assert (solution.status, solution.objective) == ("optimal", pytest.approx(optimum, abs=1e-4))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", [21, 104, 134])
def test_a_huge_unused_penalty_proves_nothing_false(truth, seed, method):
    case, optimum = truth(seed)
    plain = case.plain
    slacks = np.eye(len(plain.row_lower))[:, plain.first_rows :]
    added = 2 * plain.second_rows
    program = replace(
        plain,
        matrix=csr_array(np.hstack([plain.matrix.toarray(), slacks, -slacks])),
        cost=np.r_[plain.cost, np.full(added, 1e10)],
        column_lower=np.r_[plain.column_lower, np.zeros(added)],
        column_upper=np.r_[plain.column_upper, np.full(added, np.inf)],
        integer=np.r_[plain.integer, np.zeros(added, bool)],
    )
    solution = solve_program(program, Options(method=method, node_limit=2000))
    assert solution.bound <= optimum + 1e-4


def test_an_open_gap_is_not_taken_for_round_off_of_large_terms():
    items = ds.Variable(3, boolean=True)
    large = ds.Variable(bounds=(1e7, 1e7))
    first = ds.FirstStage([items, large], constraints=[ds.sum(items) <= 1.5])
    problem = ds.Problem(ds.Minimize(large - 1e7 - [1, 1.1, 1.2] @ items), first, ds.Scenario())
    result = problem.solve(node_limit=1, start=[1, 0, 0, 1e7])
    assert (result.status, result.objective) == ("node_limit", pytest.approx(-1))


def test_outcomes_that_tie_with_the_benchmark_do_not_mislead_highs(truth):
    case, optimum = truth(4684)
    solution, faults = checks.solve_and_check(case, optimum, checks.options_for(case, "extensive"))
    assert (solution.status, faults) == ("optimal", [])
