"""A frontier gives what single solves give."""

import pickle

import numpy as np
import pytest

import domsip as ds
from report.depot import BUDGET, depot
from report.dispatch import dispatch


def alone(problem, parameter, values):
    found = []
    for parameter.value in values:
        found.append(problem.solve(gap=1e-7).objective)
    return np.array(found, dtype=float)


@pytest.mark.parametrize(
    ("ask", "values"),
    [
        (lambda m, p: {"constraints": ds.expectation(m.emissions) <= p}, [30, -1, 10, 20, 99]),
        (lambda m, p: {"constraints": ds.probability(m.shed <= 0) >= p}, [0.5, 0.8, 0.9, 1]),
        (lambda m, p: {"constraints": ds.cvar(m.cost, p) <= 560}, [0.1, 0.5, 0.7, 0.9]),
        (lambda m, p: {"objective": ds.expectation(m.cost) + p * ds.worst(m.cost)}, range(5)),
        (lambda m, p: {"objective": ds.expectation(m.cost + p * m.emissions)}, range(4)),
    ],
    ids=["limit", "chance", "level", "weight", "price"],
)
def test_each_point_is_that_of_a_single_solve(ask, values):
    m, parameter = dispatch(), ds.Parameter(value=0.5, name="p")
    problem = m.problem(**ask(m, parameter))
    frontier = problem.frontier(parameter, values, gap=1e-7)
    assert parameter.value == 0.5 and m.size.value is None and problem.status is None
    assert frontier.values.tolist() == list(values) and len(frontier) == len(values)
    assert frontier.objective == pytest.approx(alone(problem, parameter, values), nan_ok=True)
    assert all(
        result.status in ("optimal", "infeasible") and not result.notes for result in frontier
    )
    assert np.array_equal(np.isnan(frontier.risk), np.isnan(frontier.objective))


@pytest.mark.parametrize("method", ["auto", "extensive", "dual"])
@pytest.mark.parametrize("profit", [False, True])
@pytest.mark.parametrize("order", [1, 2])
def test_a_shift_is_that_of_the_benchmark(order, profit, method):
    shifts, sign = [6, -3, 0, -20, 3], -1 if profit else 1
    frontier = depot(order=order, profit=profit).frontier(
        "benchmarks", sign * np.array(shifts), method=method
    )
    for shift, result, risk in zip(shifts, frontier, frontier.risk, strict=True):
        single = depot(BUDGET.shifted(shift), order, profit=profit).solve()
        assert (result.status, result.objective) == (single.status, single.objective)
        assert risk == pytest.approx(single.cvar() or np.nan, nan_ok=True)


def test_only_the_dominance_that_is_named_moves():
    m = dispatch(12)
    permits = ds.Dominance(ds.Benchmark([-45, -30]), outcome=-m.emissions, profit=True)
    budget = ds.Dominance(ds.Benchmark([900, 1000]))
    (result,) = m.problem([permits, budget]).frontier(permits, [5])
    assert [slack.points.tolist() for slack in result.dominance] == [[-40, -25], [900, 1000]]
    (result,) = m.problem([permits, budget]).frontier(budget, [5])
    assert [slack.points.tolist() for slack in result.dominance] == [[-45, -30], [905, 1005]]


def test_points_between_equal_neighbours_take_no_search():
    frontier = depot().frontier("benchmarks", np.linspace(30, 40, 9))
    assert frontier.objective.tolist() == [0] * 9
    assert [result.nodes for result in frontier][1:-1] == [0] * 7


def test_table_summary_plot_and_pickle(tmp_path):
    m, cap = dispatch(), ds.Parameter(name="cap")
    problem = m.problem(constraints=ds.expectation(m.emissions) <= cap)
    frontier = problem.frontier(cap, [-1, 20, 30])
    assert frontier.table()["risk"] == pytest.approx([np.nan, 20, 30], nan_ok=True, rel=1e-3)
    assert str(frontier).split()[:4] == ["cap", "status", "objective", "expectation(f(power))"]
    frontier.to_csv(tmp_path / "f.csv")
    assert (tmp_path / "f.csv").read_text().splitlines()[1].startswith('-1.0,"infeasible"')
    assert str(pickle.loads(pickle.dumps(frontier))) == str(frontier)
    own = problem.frontier(cap, [20, 30], risk=ds.worst(m.shed))
    assert own.risk == pytest.approx([result.recourse["shed"].max() for result in own])
    pytest.importorskip("matplotlib")
    line = frontier.plot(y="mean").axes[0].lines[0]
    assert (
        pytest.approx(np.array([frontier.risk, frontier.objective])[:, 1:]) == line.get_xydata().T
    )


def test_a_stop_keeps_the_points_that_are_done(capsys):
    calls = []

    def stop(progress):
        calls.append(progress)
        return "(3 of 5)" in capsys.readouterr().out

    frontier = depot().frontier("benchmarks", [0, 1, 2, 3, 4], callback=stop, verbose=True)
    assert [result.status for result in frontier][::4] == ["optimal", "optimal"]
    assert frontier[1].status == frontier[3].status == "interrupted" and calls


def test_an_array_may_be_varied():
    x, floor = ds.Variable(2), ds.Parameter(2)
    problem = ds.Problem(ds.Minimize(ds.sum(x)), ds.FirstStage([x], 0, x >= floor), ds.Scenario())
    frontier = problem.frontier(floor, [[1, 2], [5, 0]])
    assert frontier.objective.tolist() == [3, 5] and frontier.table()["value"].tolist() == [0, 1]


def test_mistakes_are_named_before_any_solve():
    m, cap = dispatch(3), ds.Parameter(nonneg=True)
    problem = m.problem(constraints=ds.worst(m.shed) <= cap)
    for arguments, message in [
        ((ds.Parameter(), [1]), "does not occur"),
        ((m.size, [1]), "not Variable"),
        ((cap, [1, -1]), "value 1 of the frontier.*nonneg"),
        ((cap, []), "list of finite values"),
        ((cap, [np.nan]), "list of finite values"),
        ((cap, 3), "list of finite values"),
    ]:
        with pytest.raises(ds.ModelError, match=message):
            problem.frontier(*arguments, callback=pytest.fail)
    for varied, message in ("benchmarks", "no benchmark"), (ds.Dominance(BUDGET), "the very one"):
        with pytest.raises(ds.ModelError, match=message):
            m.problem().frontier(varied, [1])
