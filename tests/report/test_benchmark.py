import pickle

import numpy as np
import pandas as pd
import pytest

import domsip as ds
from report.depot import PROBABILITY, depot, dominates


def random_benchmark(rng, most=40):
    count = rng.integers(1, most)
    return ds.Benchmark(rng.lognormal(size=count).round(1), rng.dirichlet(np.ones(count)))


def beats(one, other, order, profit):
    sign = -1 if profit else 1
    return dominates(sign * one.values, one.probability, other.scaled(sign), order)


def test_keeps_the_users_order_and_its_own_copy():
    values = np.array([3.0, 1.0, 2.0])
    benchmark = ds.Benchmark(values)
    values[0] = 9
    assert benchmark.values.tolist() == [3, 1, 2]
    assert benchmark.probability == pytest.approx([1 / 3] * 3)
    with pytest.raises(ValueError, match="read-only"):
        pickle.loads(pickle.dumps(benchmark)).values[0] = 0


@pytest.mark.parametrize(
    ("values", "probability", "cause"),
    [
        ([], None, "empty"),
        ([1, np.nan], None, "NaN"),
        ([-np.inf, np.inf], None, "both infinities"),
        (["a"], None, "real numbers"),
        ([[1, 2], [3, 4]], None, "shape"),
        ([1, 2], [1], "2 values but 1 probabilities"),
        ([1, 2], [0.5, 0.4], "sum to 1, not 0.9"),
        ([1, 2], [1.5, -0.5], "negative"),
    ],
)
def test_mistakes_are_named(values, probability, cause):
    with pytest.raises(ds.ModelError, match=cause):
        ds.Benchmark(values, probability)


def test_samples_are_merged_and_weighted():
    benchmark = ds.Benchmark.from_samples(pd.Series([5, 1, 5, 9]), weights=[1, 2, 5, 0])
    assert benchmark.values.tolist() == [1, 5]
    assert benchmark.probability == pytest.approx([0.25, 0.75])


def test_shift_and_scale():
    benchmark = ds.Benchmark([1, 3], [0.25, 0.75]).scaled(2).shifted(-1)
    assert benchmark.values.tolist() == [1, 5]
    assert benchmark.mean == 4
    with pytest.raises(ds.ModelError, match="one number"):
        benchmark.shifted([1, 2])


@pytest.mark.parametrize("profit", [False, True])
def test_todays_plan_is_acceptable_against_its_own_outcomes(profit):
    today = ds.Benchmark.from_outcomes(depot(profit=profit).evaluate([4]))
    as_costs = today.scaled(-1 if profit else 1)
    assert sorted(as_costs.values) == [8, 18, 28]
    assert as_costs.mean == pytest.approx(PROBABILITY @ [8, 8, 18, 28])
    assert depot(as_costs, order=1, profit=profit).solve().first_stage["stock"] == 4


def test_a_result_with_no_decision_gives_no_benchmark():
    with pytest.raises(ds.ModelError, match="no decision"):
        ds.Benchmark.from_outcomes(depot(ds.Benchmark([1])).solve())


@pytest.mark.parametrize("profit", [False, True])
@pytest.mark.parametrize("order", [1, 2])
def test_dominates_agrees_with_the_definition(order, profit):
    rng = np.random.default_rng(order)
    pairs = [(random_benchmark(rng, 4), random_benchmark(rng, 4)) for _ in range(200)]
    truth = [beats(a, b, order, profit) for a, b in pairs]
    assert [a.dominates(b, order, profit=profit) for a, b in pairs] == truth
    assert 20 < sum(truth) < 180


@pytest.mark.parametrize("profit", [False, True])
@pytest.mark.parametrize("order", [1, 2])
def test_reduction_errs_on_the_side_it_says(order, profit):
    rng = np.random.default_rng(order)
    for _ in range(100):
        whole, points = random_benchmark(rng), int(rng.integers(1, 9))
        stricter = whole.reduced(points, order=order, profit=profit)
        looser = whole.reduced(points, "looser", order=order, profit=profit)
        distinct = len(np.unique(whole.values))
        assert len(stricter) == len(looser) == min(points, distinct)
        assert beats(stricter, whole, order, profit) and beats(whole, looser, order, profit)
        if distinct > points:
            assert "stricter" in repr(stricter) and "looser" in repr(looser)
        if order == 2 and points > 1:
            assert [stricter.mean, looser.mean] == pytest.approx([whole.mean] * 2)


def test_reduction_keeps_a_rare_disaster_apart():
    reduced = ds.Benchmark([*np.linspace(0, 1, 99), 1000]).reduced(3)
    assert (reduced.values[-1], reduced.probability[-1]) == pytest.approx((1000, 0.01))
