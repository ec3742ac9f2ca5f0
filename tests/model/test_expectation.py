"""The values of expectations, also of those that were no part of the problem."""

import pickle
from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import domsip as ds

pytestmark = pytest.mark.filterwarnings("error")

CHANCE = np.array([0.5, 0.3, 0.2])
DEMAND = np.array([[2.0, 1], [5, 4], [9, 0]])
SHORT = np.maximum(DEMAND - 3, 0)


def shop(probability=CHANCE, demand=None):
    """Three of each good are in stock, and the rest is bought late at 2."""
    stock, short = ds.Variable(2, bounds=[3, 3]), ds.Variable(2, nonneg=True)
    demand = ds.Uncertain(DEMAND) if demand is None else demand
    first = ds.FirstStage(stock, profit=-ds.sum(stock))
    rows = [stock + short >= (2 * demand) / 2]
    day = ds.Scenario(profit=-2 * ds.sum(short), constraints=rows, probability=probability)
    problem = ds.Problem(ds.Maximize(ds.expectation(first.profit + day.profit)), first, day)
    return SimpleNamespace(**locals())


@pytest.fixture(scope="module")
def solved():
    model = shop()
    model.problem.solve()
    return model


@pytest.mark.parametrize(
    ("inside", "samples"),
    [
        (lambda m: np.sum(m.short), SHORT.sum(axis=1)),
        (lambda m: m.short, SHORT),
        (lambda m: m.day.profit, -2 * SHORT.sum(axis=1)),
        (lambda m: m.stock, np.full((3, 2), 3)),
        (lambda m: m.demand, DEMAND),
        (lambda m: m.demand**2 * m.demand[0], DEMAND**2 * DEMAND[:, :1]),
        (lambda m: m.demand * m.short, DEMAND * SHORT),
        (lambda m: ds.pos(m.stock - m.demand), np.maximum(3 - DEMAND, 0)),
        (lambda m: ds.Uncertain([1, 2, 4]) * m.stock[0], [3, 6, 12]),
        (
            lambda m: ds.pos(m.short - ds.expectation(m.short)),
            np.maximum(SHORT - CHANCE @ SHORT, 0),
        ),
    ],
)
def test_any_expression_has_a_mean(solved, inside, samples):
    assert_allclose(ds.expectation(inside(solved)).value, CHANCE @ samples, atol=1e-6)


def test_expressions_that_hold_means_have_values(solved):
    mean = ds.expectation(solved.short)
    assert_allclose((solved.short - mean).value, SHORT - CHANCE @ SHORT, atol=1e-6)
    assert (1 + 2 * mean[0] - mean[1]).value == pytest.approx(4.3)
    assert (ds.expectation(ds.Uncertain([1, 2, 4])) * solved.stock[0]).value == pytest.approx(5.7)
    copy = pickle.loads(pickle.dumps(solved.short))
    assert_allclose(ds.expectation(copy).value, CHANCE @ SHORT, atol=1e-6)


def test_a_mean_is_unknown_until_its_probabilities_are(solved):
    model = shop()
    mean = ds.expectation(model.short)
    assert mean.value is ds.expectation(model.demand).value is None
    assert ds.expectation(ds.Uncertain([1, 2]) * solved.stock[0]).value is None
    model.problem.solve()
    assert_allclose(mean.value, [1.8, 0.3], atol=1e-6)


def test_problems_that_share_data_keep_their_own_probabilities():
    one = shop()
    other = shop([0, 0, 1], one.demand)
    one.problem.solve()
    other.problem.solve()
    gap = ds.expectation(other.demand[0] + other.short[0]) - ds.expectation(one.short[0])
    assert gap.value == pytest.approx(15 - 1.8)
    assert (ds.expectation(one.demand[0]) * one.stock[0]).value == pytest.approx(12.9)


def test_an_earlier_solve_does_not_decide_what_is_convex():
    sign, x = ds.Uncertain([-3, 1]), ds.Variable(bounds=[1, 2])
    first = ds.FirstStage(x)
    ds.Problem(ds.Minimize(x), first, ds.Scenario(sign)).solve()
    objective = ds.Minimize(ds.expectation(sign) * ds.abs(x))
    result = ds.Problem(objective, first, ds.Scenario(sign, probability=[0.1, 0.9])).solve()
    assert result.objective == pytest.approx(0.6)


def test_a_list_of_scenarios():
    x, buy, fly = ds.Variable(bounds=[1, 1]), ds.Variable(), ds.Variable(name="fly")
    scenarios = [
        ds.Scenario(buy, [x + buy >= 3], 0.75),
        ds.Scenario(2 * buy + fly, [x + buy >= 5, fly >= 8], 0.25),
        ds.Scenario(0, [], 0),
    ]
    ds.Problem(ds.Minimize(x), ds.FirstStage(x), scenarios).solve()
    assert ds.expectation(buy).value == pytest.approx(2.5)
    assert ds.expectation([s.cost for s in scenarios]).value == pytest.approx(5.5)
    assert ds.expectation([0, fly, 0]).value == pytest.approx(2)
    assert_allclose(ds.expectation([0, ds.hstack([buy, fly]), 0]).value, [1, 2])
    assert ds.expectation([buy, fly]).value is None
    with pytest.warns(ds.ModelWarning, match="'fly' does not occur in scenario 0"):
        assert ds.expectation(fly).value is None


def test_a_problem_from_files(solved, tmp_path):
    solved.problem.write(tmp_path / "shop.smps")
    problem = ds.read(tmp_path / "shop.smps")
    problem.solve()
    assert ds.expectation(problem.variables()[2]).value == pytest.approx(1.8)


def test_the_mean_of_a_vector_may_stand_in_the_objective():
    m = shop()
    gain = ds.expectation(m.demand * m.stock) @ [1, 10] - ds.expectation(m.short) @ [2, 2]
    result = ds.Problem(ds.Maximize(gain), m.first, m.day).solve()
    assert result.objective == pytest.approx(3 * (4.3 + 17) - 4.2) == gain.value


@pytest.mark.parametrize(
    ("use", "message"),
    [
        (lambda mean: ds.pos(mean) <= 1, "only be added up"),
        (lambda mean: ds.Scenario(ds.pos(ds.pos(mean))), "measure"),
        (lambda mean: ds.Minimize(ds.abs(mean)), "only be added up"),
        (lambda mean: ds.Minimize(ds.expectation(mean)), "nested"),
        (lambda mean: ds.Minimize(ds.expectation(ds.pos(mean))), "nested"),
        (lambda mean: ds.expectation([np.ones(2), np.ones(3)]), "lists shapes"),
    ],
)
def test_what_has_only_a_value_cannot_enter_a_model(use, message):
    with pytest.raises(ds.ModelError, match=message):
        use(ds.expectation(ds.Variable()))
