"""A quick slice of the campaign. To look at a failure: `campaign.py --seeds SEED --show`."""

import numpy as np
import pytest

from domsip.solve.run import best_recourse, solve_program
from solver import checks, generator, hostile, oracle


@pytest.mark.parametrize("method", ["auto", "extensive"])
@pytest.mark.parametrize("seed", range(150))
def test_the_answer_is_true(truth, seed, method):
    case, optimum = truth(seed)
    solution, faults = checks.solve_and_check(case, optimum, checks.options_for(case, method))
    assert not faults
    assert solution.status == checks.status_of(optimum)


@pytest.mark.parametrize("first", [generator.STRUCTURED, generator.INTEGER, generator.CHANCE])
@pytest.mark.parametrize("seed", range(100))
def test_the_answer_is_true_of_structured_recourse(truth, first, seed):
    case, optimum = truth(first + seed)
    solution, faults = checks.solve_and_check(case, optimum, checks.options_for(case, "auto"))
    assert not faults
    assert solution.status == checks.status_of(optimum)


HARD_DISGUISES = [
    pytest.param(21612, id="a tender lies far from zero"),
    pytest.param(25277, id="dust on integers and continuous columns fills a row"),
    pytest.param(29520, id="the same beside a huge side"),
    pytest.param(26267, id="a far bound makes the outcomes look huge"),
    pytest.param(29710, id="the same without recourse"),
    pytest.param(26896, id="dust at the end of a chain of units looks ordinary"),
    pytest.param(23553, id="the same in mixed units"),
    pytest.param(30582, id="a jump lies a hair from the only value of a link"),
    pytest.param(33328, id="a big-M's row holds only switches and dust"),
    pytest.param(33576, id="only a side shows the range of a time stamp"),
    pytest.param(38914, id="dust stands in a row that has no room"),
    pytest.param(38937, id="a chain of units copies a switch"),
    pytest.param(69771, id="HiGHS would fix a penalty that has little room"),
    pytest.param(60855, id="HiGHS would lose small terms beside a far cap"),
    pytest.param(64411, id="round-off in a large side is no detail of its row"),
    pytest.param(81346, id="the local search's cuts take each other's place"),
    pytest.param(80694, id="the equivalent's big-M's need the dense simplex method"),
]
HARD_RELAYS = [
    pytest.param(50366, id="in the first stage"),
    pytest.param(53528, id="in integer recourse"),
    pytest.param(58796, id="in linear recourse in mixed units"),
    pytest.param(50342, id="dust must not make its row a gate"),
    pytest.param(78610, id="a leak of 3e-15 must not carry a decision past a jump"),
]


@pytest.mark.parametrize("seed", range(120))
def test_the_answer_is_true_of_hostile_data(seed):
    check_hostile(*hostile.case_and_optimum(seed))


@pytest.mark.parametrize("seed", HARD_DISGUISES)
def test_the_answer_is_true_of_a_hard_disguise(seed):
    check_hostile(*hostile.case_and_optimum(seed, further=()))


def test_hundreds_of_neighbourhoods_without_a_solution_free_no_more_than_there_is():
    case, optimum = hostile.case_and_optimum(3592)
    options = checks.options_for(case, "auto", time_limit=2)
    assert not checks.solve_and_check(case, optimum, options)[1]


@pytest.mark.parametrize("seed", HARD_RELAYS)
def test_nothing_leaks_through_big_ms_in_series(seed):
    case, optimum = hostile.case_and_optimum(seed)
    assert "relayed switches" in case.traits
    check_hostile(case, optimum)


def check_hostile(case, optimum):
    solution, faults = checks.solve_and_check(case, optimum, checks.options_for(case, "auto"))
    assert not faults
    assert solution.status == checks.status_of(optimum)
    if all(np.isfinite(target.values).all() for target in case.plain.targets):
        options = checks.options_for(case, "extensive", node_limit=200)
        assert not checks.solve_and_check(case, optimum, options)[1]


@pytest.mark.parametrize(
    "seed",
    [
        pytest.param(4745, id="HiGHS gets a scenario at a fractional value of an integer link"),
        pytest.param(2973, id="only linear blocks see a continuous link"),
        pytest.param(4475, id="the same beside a binary link"),
        pytest.param(3001225, id="only the caps of a set's children bound the master"),
    ],
)
def test_the_tree_alone_answers(truth, seed):
    case, optimum = truth(seed)
    solution, faults = checks.solve_and_check(case, optimum, checks.options_for(case, "auto"))
    assert not faults
    assert (solution.status, solution.method) == ("optimal", "branch_and_cut")


@pytest.mark.parametrize("method", ["auto", "dual", "extensive"])
@pytest.mark.parametrize("seed", range(30))
def test_what_is_reported_at_a_node_limit_is_true(truth, seed, method):
    case, optimum = truth(seed)
    options = checks.options_for(case, method, node_limit=seed % 4)
    solution, faults = checks.solve_and_check(case, optimum, options)
    assert not faults
    assert solution.status in (*checks.PROVED, "node_limit", "stalled")


@pytest.mark.parametrize("seed", range(40))
def test_the_best_recourse_at_any_decision_is_true(truth, seed):
    case, _ = truth(seed)
    counts = case.plain.scenarios.probability > 0
    found = best_recourse(case.program, case.guess).outcomes / case.cost_unit
    expected = oracle.outcomes_of(case.plain, case.guess[None])[0]
    np.testing.assert_allclose(found[counts], expected[counts], atol=1e-5)


@pytest.mark.parametrize("seed", range(40))
def test_the_number_of_threads_changes_nothing(truth, seed):
    case, _ = truth(seed)
    one, *others = (
        solve_program(case.program, checks.options_for(case, "auto", threads=n, time_limit=None))
        for n in (1, 2, 5)
    )
    for other in others:
        for field in ("status", "objective", "bound", "decision", "outcomes"):
            np.testing.assert_array_equal(getattr(other, field), getattr(one, field), field)
