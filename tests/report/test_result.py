import csv
import json
import pickle

import numpy as np
import pandas as pd
import pytest

import domsip as ds
from report.depot import BUDGET, PROBABILITY, costs, depot, dominates, risk


@pytest.mark.parametrize("sign", [1, -1])
def test_values_are_in_the_users_sense(sign):
    result = depot(profit=sign < 0).solve()
    assert (result.status, result.polished) == ("optimal", True)
    assert (result.objective, result.bound) == pytest.approx((sign * 10, sign * 10), rel=1e-4)
    assert result.first_stage == {"stock": 5}
    assert result.recourse["short"] == pytest.approx([0, 0, 1, 3])
    assert result.outcomes == pytest.approx(sign * np.array([10, 10, 15, 25]))
    assert result.mean == pytest.approx(sign * 17.5)
    assert result.cvar(0.5) == pytest.approx(sign * 23)
    assert result.cvar(1) == pytest.approx(sign * 25)
    assert result.history["objective"][-1] == pytest.approx(sign * 10)
    assert json.loads(result.to_json())["outcomes"] == result.outcomes.tolist()
    (slack,) = result.dominance
    assert slack.points == pytest.approx(sign * BUDGET.values)
    assert slack.risk == pytest.approx([4, 2, 0])


def test_quantiles_are_outcomes_that_occur():
    result = depot().solve()
    levels = [0, 0.3, 0.31, 0.6, 0.61, 1]
    assert [result.quantile(level) for level in levels] == pytest.approx([10, 10, 15, 15, 25, 25])
    assert depot(profit=True).solve().quantile(0.4) == pytest.approx(-25)
    with pytest.raises(ds.ModelError, match="from 0 to 1"):
        result.cvar(95)


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize("stock", range(0, 11, 2))
def test_evaluation_agrees_with_the_definition(stock, order):
    evaluation = depot(order=order).evaluate([stock])
    (slack,) = evaluation.dominance
    allowed = risk(BUDGET.values, BUDGET.probability, BUDGET.values, order)
    taken = risk(costs(stock), PROBABILITY, BUDGET.values, order)
    assert evaluation.objective == 2 * stock
    assert (slack.allowed, slack.risk) == (pytest.approx(allowed), pytest.approx(taken))
    assert slack.violated.tolist() == (taken > allowed + 1e-9).tolist()
    assert evaluation.acceptable == dominates(costs(stock), PROBABILITY, BUDGET, order)


def test_the_worst_point_binds_only_if_an_outcome_reaches_it():
    for order in (1, 2):
        assert depot(ds.Benchmark([25]), order).evaluate([5]).dominance[0].binding.all()
        assert not depot(ds.Benchmark([26]), order).evaluate([5]).dominance[0].binding.any()


@pytest.mark.parametrize("order", [1, 2])
def test_a_benchmark_of_zero_can_bind(order):
    x = ds.Variable(bounds=[0, 4])
    scenario = ds.Scenario(cost=ds.Uncertain([1.0, 3.0]) - x)
    no_loss = ds.Dominance(ds.Benchmark([0]), order=order)
    problem = ds.Problem(ds.Minimize(x), ds.FirstStage([x]), scenario, no_loss)
    assert [problem.evaluate([v]).dominance[0].binding[0] for v in (3, 4)] == [True, False]


def test_large_costs_fit_80_columns():
    x = ds.Variable(bounds=[0, 4])
    scenario = ds.Scenario(cost=x - ds.Uncertain([1234567891.0, 2345678912.0]))
    text = str(ds.Problem(ds.Minimize(x), ds.FirstStage([x]), scenario).solve())
    assert max(map(len, text.splitlines())) < 80 and "-2345678912" in text


def test_evaluation_says_what_is_wrong():
    x = ds.Variable(bounds=[0, 5], name="x")
    demand = ds.Uncertain([1.0, 4.0, 9.0])
    names = ["calm", "rush", "never"]
    scenario = ds.Scenario(constraints=[x >= demand], probability=[0.5, 0.5, 0], name=names)
    problem = ds.Problem(
        ds.Minimize(x), ds.FirstStage([x], cost=x), scenario, ds.Dominance(ds.Benchmark([7]))
    )
    assert "no recourse in rush\n" in str(problem.evaluate([2]))
    assert problem.evaluate([2]).mean == np.inf
    assert "first stage" in str(problem.evaluate([6]))
    assert [problem.evaluate([v]).feasible for v in (2, 4, 6)] == [False, True, False]
    assert problem.evaluate([4]).mean == problem.evaluate([4]).quantile(1) == 4


def test_tables_suit_pandas():
    result = depot(scenario_names=list("abcd")).solve()
    assert pd.DataFrame(result.table("first_stage")).to_numpy().tolist() == [["stock", 5]]
    assert pd.DataFrame(result.table()).set_index("scenario").outcome["d"] == pytest.approx(25)
    recourse = pd.DataFrame(result.table("recourse"))
    assert recourse.pivot(index="scenario", columns="name").value.short["c"] == pytest.approx(1)
    assert pd.DataFrame(result.table("slack")).query("binding").point.tolist() == [15, 20]
    assert list(pd.DataFrame(result.history)) == ["seconds", "objective", "bound"]


def test_no_decision_means_no_values():
    result = depot(ds.Benchmark([1])).solve()
    assert (result.status, result.bound, result.dominance) == ("infeasible", np.inf, ())
    values = result.objective, result.gap, result.first_stage, result.outcomes, result.cvar()
    assert values == (None,) * 5
    for name in ("first_stage", "recourse", "outcomes", "slack"):
        assert pd.DataFrame(result.table(name)).empty
        assert list(result.table(name)) == list(depot().solve().table(name))


def test_unbounded_result_can_be_shown():
    x = ds.Variable(name="x")
    result = ds.Problem(ds.Maximize(x), ds.FirstStage([x]), ds.Scenario()).solve()
    assert (result.status, result.objective) == ("unbounded", np.inf)
    assert "unbounded" in str(result)
    assert json.loads(result.to_json())["objective"] is None


def test_repr_is_short_and_str_is_a_summary():
    result = depot().solve()
    assert repr(result).startswith("Result(status='optimal', objective=10, gap=")
    assert "binding at 2 of 3 points" in str(result)
    assert max(map(len, str(result).splitlines())) < 80


def test_names_stay_text_in_html():
    html = depot(name="<b>&x").solve()._repr_html_()
    assert "&lt;b&gt;&amp;x" in html and "<b>" not in html


def test_names_stay_text_in_csv(tmp_path):
    names = ["=1+1", 'a,"b"', "two\nlines", "-é"]
    depot(scenario_names=names, profit=True).solve().to_csv(tmp_path / "o.csv")
    with (tmp_path / "o.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["scenario"] for row in rows] == ["'=1+1", 'a,"b"', "two\nlines", "'-é"]
    assert float(rows[0]["outcome"]) == -10


def test_a_pickled_plan_prints_the_same():
    problem = depot()
    for original in (problem.solve(), problem.evaluate([3])):
        stored = pickle.dumps(original)
        assert str(pickle.loads(stored)) == str(original)


def test_only_a_result_has_statistics(tmp_path):
    problem = depot()
    result = problem.solve()
    table = pd.DataFrame(result.table("statistics")).set_index("part")
    assert table.loc["master", "kind"] == "bound" and table.loc["master", "calls"] > 0
    assert table["decisions"].sum() >= 1 and table["seconds"].sum() <= result.seconds
    result.to_csv(tmp_path / "parts.csv", "statistics")
    assert list(pd.read_csv(tmp_path / "parts.csv")["part"]) == list(table.index)
    again = pickle.loads(pickle.dumps(result)).table("statistics")
    assert list(again["seconds"]) == list(table["seconds"])
    with pytest.raises(ds.ModelError, match="outcomes, slack, measures, not 'statistics'"):
        problem.evaluate({"stock": 5}).table("statistics")


def test_a_result_that_was_stored_without_statistics_has_an_empty_table():
    result = depot().solve()
    columns = list(result.table("statistics"))
    del vars(result._solution)["statistics"]
    table = pickle.loads(pickle.dumps(result)).table("statistics")
    assert list(table) == columns and not any(map(len, table.values()))
