"""Measures in results, evaluations, explanations and files."""

import json
import pickle

import numpy as np
import pytest

import domsip as ds
from report.dispatch import dispatch


@pytest.fixture
def two_fuels():
    """A load of 2 or 6. Coal costs 1 and emits 1, and gas costs 3 and emits nothing."""
    coal, gas = ds.Variable(nonneg=True, name="coal"), ds.Variable(nonneg=True, name="gas")
    pipe = ds.Variable(bounds=[0, 4], name="pipe")
    first = ds.FirstStage([pipe], cost=pipe)
    day = ds.Scenario(coal + 3 * gas, [coal + gas >= ds.Uncertain([2, 6]), gas <= pipe])
    goal = ds.Minimize(ds.expectation(first.cost + day.cost))
    return coal, lambda *more, **named: ds.Problem(goal, first, day, *more, **named)


def test_a_scenario_pays_more_to_emit_less(two_fuels):
    coal, problem = two_fuels
    mean = ds.expectation(coal)
    result = problem(constraints=[mean <= 3, ds.worst(coal) <= 9]).solve(gap=0)
    assert result.objective == pytest.approx(1 + 4 + 2) and mean.value == pytest.approx(3)
    assert coal.value == pytest.approx([1, 5], abs=1e-5)
    cost, binding, loose = result.measures
    assert (cost.name, cost.place, cost.slack) == ("expectation(cost)", "objective", None)
    assert (binding.name, binding.place, binding.binding) == (
        "expectation(coal)",
        "constraint 0",
        True,
    )
    assert (loose.value, loose.limit, loose.slack) == pytest.approx((5, 9, 4)) and not loose.binding
    assert result.table("measures")["slack"][1:] == pytest.approx([0, 4], abs=1e-5)
    assert json.loads(result.to_json())["measures"][2]["limit"] == 9
    assert "worst(coal)" in str(result) and "binds" in str(result)
    assert pickle.loads(pickle.dumps(result)).measures == result.measures


def test_evaluate_meets_the_limits_if_it_can_and_is_cheapest_if_not(two_fuels):
    coal, problem = two_fuels
    problem = problem(constraints=ds.expectation(coal) <= 3)
    enough, little = problem.evaluate({"pipe": 2}), problem.evaluate({"pipe": 0.5})
    assert enough.acceptable and enough.objective == pytest.approx(2 + 4 + 2)
    assert little.feasible and not little.acceptable and little.objective == pytest.approx(4.5)
    assert little.measures[1].slack == pytest.approx(-1) and "breaks constraint 0" in str(little)


@pytest.mark.parametrize(
    ("ask", "words", "shift"),
    [
        (lambda coal: {"constraints": ds.expectation(coal) <= 0.25}, "expectation(coal)", 0.75),
        (lambda coal: {"constraints": ds.cvar(coal, 0.5) <= 1}, "cvar(coal, 0.5) <= 1", 1),
        (lambda coal: {"constraints": ds.probability(coal <= 1) >= 0.9}, "probability", -0.4),
        (lambda coal: {"dominance": ds.Dominance(ds.Benchmark([0, 1.5]), 1, coal)}, "coal", 0.5),
    ],
)
def test_an_explanation_names_the_requirement_and_the_miss(two_fuels, ask, words, shift):
    coal, problem = two_fuels
    result = problem(**ask(coal)).solve()
    explanation = result.explain()
    assert result.status == "infeasible" and words in " ".join(str(explanation).split())
    assert explanation.shift == pytest.approx(shift, rel=1e-3)


def test_an_explanation_leaves_out_what_is_not_to_blame():
    m = dispatch(10)
    limits = [ds.worst(m.cost) <= 1e5, ds.worst(m.shed) <= 0, ds.expectation(m.emissions) <= 1]
    text = " ".join(m.problem(constraints=limits).solve().explain().message.split())
    assert "constraint 1" in text and "constraint 2" in text and "constraint 0" not in text


def test_dominance_of_a_profit_mirrors_that_of_a_cost(two_fuels):
    coal, problem = two_fuels
    permits = ds.Benchmark([2, 4])
    cost = problem(ds.Dominance(permits, outcome=coal)).solve(gap=0)
    profit = problem(ds.Dominance(permits.scaled(-1), outcome=-coal, profit=True)).solve(gap=0)
    assert cost.objective == pytest.approx(8) == profit.objective
    assert cost.dominance[0].outcome == "coal" and profit.dominance[0].points.tolist() == [-2, -4]


def test_a_list_of_constraints_without_recourse_has_one_for_each_scenario():
    stock = ds.Variable(bounds=[0, 9])
    served = ds.probability([stock >= need for need in (2, 8, 4, 6)])
    days = [ds.Scenario() for _ in range(4)]
    problem = ds.Problem(
        ds.Minimize(stock), ds.FirstStage([stock]), days, constraints=served >= 0.7
    )
    assert problem.solve().objective == pytest.approx(6) and served.value == 0.75


def everything():
    m = dispatch(8)
    return m.problem(
        ds.Dominance(ds.Benchmark([30, 40, 60]), 1, outcome=m.emissions),
        [ds.probability(m.shed <= 0) >= 0.8, ds.expectation(m.emissions) <= 30],
        ds.expectation(m.cost) + 0.5 * ds.cvar(m.cost, 0.75) + 0.1 * ds.quantile(m.emissions, 0.5),
    )


@pytest.mark.parametrize("name", ["all.lp", "all.mps"])
@pytest.mark.filterwarnings("ignore::domsip.InputWarning")
def test_the_written_equivalent_holds_every_measure(tmp_path, name):
    problem = everything()
    problem.write(tmp_path / name)
    assert ds.read(tmp_path / name).solve(gap=0).objective == pytest.approx(
        problem.solve(gap=0).objective
    )


def test_what_cannot_hold_a_measure_names_it(tmp_path):
    m = dispatch(3)
    problem = m.problem(constraints=ds.cvar(m.emissions, 0.5) <= 50)
    uses = {
        "the dual method": lambda: problem.solve("dual"),
        "SMPS": lambda: problem.write(tmp_path / "p.smps"),
        "ddsip.vSD's files": lambda: problem.write(tmp_path / "p"),
    }
    for holder, use in uses.items():
        with pytest.raises(ds.ModelError, match=f"{holder} cannot hold the measure cvar"):
            use()
    assert not list(tmp_path.iterdir())


def test_the_plot_shows_each_measure():
    pytest.importorskip("matplotlib")
    result = everything().solve()
    shown = {line.get_label() for axes in result.plot().axes for line in axes.lines}
    assert all(any(own.name in label for label in shown) for own in result.measures)


def test_measures_of_data_are_constants():
    data = ds.Uncertain([2, 4, 6, 8])
    stock = ds.Variable()
    first = ds.FirstStage([stock], constraints=stock >= ds.cvar(data, 0.5) + ds.semideviation(data))
    days = ds.Scenario(data, probability=np.array([0.4, 0.2, 0.2, 0.2]))
    assert ds.Problem(ds.Minimize(stock), first, days).solve().objective == pytest.approx(
        6.4 + 1.04
    )
