"""Solving, evaluating, reading and writing, as a user does it."""

import json
import math
import pickle
import warnings
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import domsip as ds


def newsvendor(limit=21.0):
    """Stock costs 1 and a shortfall 3. The worst demand is 9, so `limit` needs (27 - limit) / 2."""
    stock = ds.Variable(bounds=[0, 10], name="stock")
    short = ds.Variable(nonneg=True, name="short")
    fine = ds.Parameter(value=3, name="fine")
    first = ds.FirstStage([stock], cost=stock)
    day = ds.Scenario(fine * short, [stock + short >= ds.Uncertain([2, 5, 9])])
    problem = ds.Problem(ds.Minimize(stock), first, day, ds.Dominance(ds.Benchmark([limit])))
    return SimpleNamespace(**locals())


def test_the_plants_of_the_tutorial_agree_with_the_deterministic_equivalent():
    rng = np.random.default_rng(0)
    build, size = ds.Variable(4, boolean=True), ds.Variable(4, nonneg=True)
    ship, short = ds.Variable((4, 8), nonneg=True), ds.Variable(8, nonneg=True)
    samples, freight = rng.uniform(10, 40, (10, 8)), rng.uniform(1, 8, (4, 8))
    investment = np.array([300, 350, 280, 400]) @ build + np.array([5, 4, 6, 4]) @ size
    first = ds.FirstStage([build, size], cost=investment, constraints=[size <= 120 * build])
    scenario = ds.Scenario(
        cost=ds.sum(ds.multiply(freight, ship)) + 40 * ds.sum(short),
        constraints=[
            ds.sum(ship, axis=0) + short >= ds.Uncertain(samples),
            ds.sum(ship, axis=1) <= size,
        ],
    )
    budget = ds.Benchmark([2500, 3000, 3800], [0.5, 0.4, 0.1])
    problem = ds.Problem(ds.Minimize(investment), first, scenario, ds.Dominance(budget, order=2))
    reference, result = problem.solve("extensive"), problem.solve()
    assert result.objective == pytest.approx(reference.objective, rel=2e-4)
    assert (size.value.shape, ship.value.shape) == ((4,), (10, 4, 8))
    assert (ship.value.sum(axis=1) + short.value >= samples - 1e-6).all()
    paid = investment.value + (freight * ship.value).sum(axis=(1, 2)) + 40 * short.value.sum(axis=1)
    assert_allclose(result.outcomes, paid)


def test_values_of_both_stages_are_written_back():
    model = newsvendor()
    result = model.problem.solve()
    assert (model.problem.status, model.problem.value) == ("optimal", result.objective)
    assert model.stock.value == pytest.approx(3, abs=1e-3)
    assert_allclose(model.short.value, [0, 2, 6], atol=1e-3)
    assert_allclose((model.first.cost + model.day.cost).value, result.outcomes)
    assert [variable.name() for variable in model.problem.variables()] == ["stock", "short"]


def test_a_parameter_changes_the_next_solve_and_old_values_do_not_survive():
    model = newsvendor(limit=8)
    model.fine.value = 0.5
    first = model.problem.solve()
    assert model.stock.value == pytest.approx(0)
    model.fine.value = 3
    assert model.problem.solve().status == "infeasible"
    assert model.stock.value is model.short.value is model.day.cost.value is None
    assert_allclose(first.outcomes, [1, 2.5, 4.5])


def test_a_callback_sees_progress_and_its_error_leaves_no_values():
    model, seen = newsvendor(), []
    model.problem.solve(callback=seen.append)
    assert seen and all(isinstance(progress, ds.Progress) for progress in seen)
    with pytest.raises(ZeroDivisionError):
        model.problem.solve(callback=lambda _: 1 / 0)
    assert model.stock.value is model.problem.status is None
    assert model.problem.solve(callback=lambda _: True).status == "interrupted"


def test_it_is_silent_unless_verbose(capfd):
    problem, seen = newsvendor().problem, []
    problem.solve()
    assert capfd.readouterr() == ("", "")
    problem.solve(verbose=True, callback=seen.append)
    assert seen and "optimal" in capfd.readouterr().out


def test_a_decision_may_be_given_in_many_forms(tmp_path):
    x, z = ds.Variable(2, name="x"), ds.Variable(name="z")
    first = ds.FirstStage([x, z], ds.sum(ds.abs(x - [1, -2])) + ds.abs(z - 3))
    problem = ds.Problem(ds.Minimize(first.cost), first, ds.Scenario([1, 10] @ x + 100 * z))
    result = problem.solve()
    (tmp_path / "start.json").write_text(result.to_json())
    forms = [{x: [1, -2], z: 3}, {"z": 3, "x": [1, -2]}, [[1, -2], 3], [1, -2, 3]]
    for form in [*forms, result, result.decision, tmp_path / "start.json"]:
        assert_allclose(problem.evaluate(form).outcomes, [281])
        assert not problem.solve(start=form).notes
    assert problem.evaluate({x: 0, z: 0}).objective == 6
    assert z.value == pytest.approx(3)


@pytest.mark.parametrize("method", ["auto", "extensive"])
@pytest.mark.parametrize("polish", [True, False])
def test_outcomes_are_true_where_nothing_presses_on_a_helper(method, polish):
    x = ds.Variable(bounds=[0, 4])
    first = ds.FirstStage(x, cost=2 * ds.abs(x - 1))
    scenario = ds.Scenario(ds.Uncertain([1, 2]) * ds.pos(x - 2))
    problem = ds.Problem(ds.Maximize(x), first, scenario, ds.Dominance(ds.Benchmark([100])))
    start = {x: 4} if method == "auto" else None
    assert_allclose(problem.solve(method, polish=polish, start=start).outcomes, [8, 10])


def test_a_maximum_may_be_paid_for_first_and_bind_later():
    x, y = ds.Variable(bounds=[-3, 3]), ds.Variable()
    distance = ds.abs(x)
    first = ds.FirstStage(x, cost=distance)
    scenario = ds.Scenario(y, [y >= ds.Uncertain([1, 2]) * distance])
    problem = ds.Problem(ds.Minimize(x), first, scenario, ds.Dominance(ds.Benchmark([6])))
    assert_allclose(problem.solve(gap=0).outcomes, [4, 6], atol=1e-5)


def test_scenarios_of_a_list_may_differ_in_structure():
    x = ds.Variable(bounds=[0, 10], name="x")
    buy, both = ds.Variable(2, nonneg=True, name="buy"), ds.Variable(nonneg=True, name="both")
    crates = ds.Variable(integer=True, name="crates")
    scenarios = [
        ds.Scenario([2, 3] @ buy + both, [x + ds.sum(buy) >= 4, buy[0] <= 1, both >= 1], 0.25),
        ds.Scenario(crates + both, [x + 3 * crates >= 5, both == 2], 0.25, name="crates"),
        ds.Scenario(probability=0.5),
    ]
    first = ds.FirstStage(x, 10 * x)
    objective = ds.Minimize(first.cost + ds.expectation([s.cost for s in scenarios]))
    result = ds.Problem(objective, first, scenarios).solve()
    assert_allclose(result.outcomes, [12, 4, 0])
    assert objective.value == pytest.approx(result.objective) == 4
    assert_allclose(buy.value, [1, 3])
    assert crates.value == 2
    assert_allclose(both.value, [1, 2, np.nan])


def test_bounds_may_be_parameters_or_uncertain():
    cap = ds.Parameter(value=2)
    x, y = ds.Variable(bounds=[None, cap]), ds.Variable(bounds=[0, ds.Uncertain([1, 5])])
    day = ds.Scenario(profit=x + y)
    problem = ds.Problem(ds.Maximize(ds.expectation(day.profit)), ds.FirstStage(x), day)
    assert problem.solve().objective == pytest.approx(5)
    cap.value = 4
    assert_allclose(problem.solve().outcomes, [5, 9])


def test_the_mean_of_data_is_a_constant_of_the_first_stage():
    x, returns = ds.Variable(2, nonneg=True), ds.Uncertain([[4, 1], [0, 1]])
    first = ds.FirstStage(x, constraints=[ds.expectation(returns) @ x >= 6])
    scenario = ds.Scenario(profit=returns @ x, probability=[0.75, 0.25])
    assert ds.Problem(ds.Minimize(ds.sum(x)), first, scenario).solve().objective == pytest.approx(2)


def test_a_long_running_sum_stays_sparse_in_either_stage():
    hours = 400
    x, y = ds.Variable(hours, bounds=[0, 1]), ds.Variable(hours, nonneg=True)
    demand = ds.Uncertain(np.outer([0.5, 1], np.ones(hours)))
    first = ds.FirstStage(x, constraints=[ds.cumsum(x) <= 100])
    scenario = ds.Scenario(ds.sum(y), [ds.cumsum(x + y - demand) >= 0])
    problem = ds.Problem(ds.Minimize(ds.expectation(scenario.cost)), first, scenario)
    assert problem._program().matrix.nnz < 10 * hours
    assert_allclose(problem.evaluate({x: 0.25}).outcomes, [100, 300])
    assert not problem.evaluate({x: 0.5}).feasible


def test_problems_and_results_can_be_pickled():
    model = newsvendor()
    problem, stock, fine = pickle.loads(pickle.dumps((model.problem, model.stock, model.fine)))
    fine.value = 4
    result = pickle.loads(pickle.dumps(problem.solve()))
    assert result.objective == stock.value == pytest.approx(5, abs=1e-3)
    assert model.stock.value is None


def test_two_problems_solve_at_once():
    with ThreadPoolExecutor(2) as pool:
        found = pool.map(lambda limit: newsvendor(limit).problem.solve().objective, range(10, 26))
        assert_allclose(list(found), (27 - np.arange(10, 26)) / 2, atol=2e-3)


def test_what_is_written_can_be_read(tmp_path):
    newsvendor().problem.write(tmp_path / "model")
    problem = pickle.loads(pickle.dumps(ds.read(tmp_path / "model")))
    assert isinstance(problem, ds.Problem)
    assert problem.solve().objective == pytest.approx(3, abs=1e-3)
    stock, short = problem.variables()
    assert (stock.name()[:5], np.shape(stock.value), short.value.shape) == ("stock", (), (3,))
    stricter = ds.read(tmp_path / "model", benchmark=ds.Benchmark([15]), order=1)
    assert stricter.solve().objective == pytest.approx(6, abs=1e-3)


def test_a_benchmark_turns_a_classic_program_into_one_of_first_stage_cost(tmp_path):
    model = newsvendor()
    mean = ds.Minimize(ds.expectation(model.first.cost + model.day.cost))
    ds.Problem(mean, model.first, model.day).write(tmp_path / "classic.smps")
    (tmp_path / "limit.csv").write_text("1,21\n")
    assert ds.read(tmp_path / "classic.smps").solve().objective == pytest.approx(9)
    for benchmark in (ds.Benchmark([21]), tmp_path / "limit.csv"):
        for expected_cost, optimum in ((False, 3), (True, 9)):
            problem = ds.read(
                tmp_path / "classic", benchmark=benchmark, expected_cost=expected_cost
            )
            assert problem.solve().objective == pytest.approx(optimum, abs=1e-3)


def test_settings_in_files_are_defaults_that_arguments_override(tmp_path):
    newsvendor().problem.write(tmp_path)
    settings = tmp_path / (tmp_path / "files2sip").read_text().split()[0]
    settings.write_text("TIMELIM 0\nHEURISTIC 2\n" + settings.read_text())
    problem = ds.read(tmp_path)
    with pytest.warns(ds.InputWarning, match="only the dual method uses HEURISTIC"):
        assert problem.solve().status == "time_limit"
        assert problem.solve(time_limit=math.inf).status == "optimal"


def test_a_reference_case_is_read_and_solved(shared):
    folder = shared / "cases" / "all_files_o2"
    with warnings.catch_warnings(action="ignore", category=ds.InputWarning):
        result = ds.read(folder).solve()
    expected = json.loads((folder / "expected.json").read_text())["objective"]
    assert result.objective == pytest.approx(expected)


@pytest.mark.parametrize(("days", "mean"), [(500, 0.00188121), (8312, 0.00084773)])
def test_the_best_portfolio_that_dominates_the_index(shared, days, mean):
    path = shared / "returns" / "sp500_daily.csv"
    table = np.loadtxt(path, delimiter=",", skiprows=1, usecols=range(1, 22))[-days:]
    weights = ds.Variable(20, nonneg=True)
    first = ds.FirstStage([weights], constraints=[ds.sum(weights) == 1])
    day = ds.Scenario(profit=ds.Uncertain(table[:, :20]) @ weights)
    index = ds.Dominance(ds.Benchmark(table[:, 20]))
    result = ds.Problem(ds.Maximize(ds.expectation(day.profit)), first, day, index).solve()
    assert result.objective == pytest.approx(mean, rel=1e-4)
