"""The acceptance test and its tolerance, in any unit of cost."""

import numpy as np
import pytest

from domsip import _core
from domsip.program import Target
from solver import oracle

units = pytest.mark.parametrize("unit", [1e-4, 1.0, 1e9])
orders = pytest.mark.parametrize("order", [1, 2])


def equal(count):
    return np.full(count, 1 / count)


def dominates(outcomes, values, order, probability=None, weights=None):
    outcomes, values = np.array(outcomes, dtype=float), np.array(values, dtype=float)
    probability = equal(len(outcomes)) if probability is None else np.array(probability)
    weights = equal(len(values)) if weights is None else np.array(weights)
    return _core.dominates(outcomes, probability, Target(values, weights, order))


@units
@orders
@pytest.mark.parametrize("shift", [0, -7, -20])
def test_a_tie_passes_and_each_point_has_its_own_tolerance(unit, order, shift):
    values = (np.array([3.1, 1.7, 10.0, 3.1]) + shift) * unit
    tolerance = 1e-7 * np.abs(values)
    assert dominates(values[::-1], values, order)
    assert dominates(values + 0.9 * tolerance, values, order)
    assert not dominates(values + 1.1 * tolerance, values, order)


@units
@pytest.mark.parametrize("far", [1e6, 1e12, 1e18, np.inf])
@pytest.mark.parametrize("point", [60, 0, -60])
def test_a_far_point_loosens_no_other_at_order_1(unit, point, far):
    benchmark = np.array([point, far]) * unit
    for above in (100, min(far, 1e10)):  # be most of the outcomes ever so large
        outcomes = np.array([point, above, above]) * unit
        assert dominates(outcomes, benchmark, 1, weights=[1 / 3, 2 / 3])
        outcomes[0] += (1e-4 if point else 1e-6 * above) * unit
        assert not dominates(outcomes, benchmark, 1, weights=[1 / 3, 2 / 3])


@pytest.mark.parametrize("far", [1e6, 1e12, 1e18])
def test_a_far_point_loosens_no_other_at_order_2(far):
    chance = 2 / (far - 60)  # an expected excess of 2 over 60
    assert dominates([50, 64], [60, far], 2, weights=[1 - chance, chance])
    assert not dominates([50, 64.001], [60, far], 2, weights=[1 - chance, chance])


@units
@orders
@pytest.mark.parametrize("zero", [0, 1e-17, -1e-17])
def test_a_point_at_zero_takes_its_tolerance_from_the_outcomes(unit, order, zero):
    values = np.array([-30, -20, zero]) * unit
    assert dominates(np.array([-30, -20, 1e-6]) * unit, values, order)
    assert not dominates(np.array([-30, -20, 1e-5]) * unit, values, order)


@units
def test_a_sure_mean_passes_at_order_2_alone(unit):
    assert dominates([2 * unit], [unit, 3 * unit], 2)
    assert not dominates([2 * unit], [unit, 3 * unit], 1)
    assert not dominates([unit, 3 * unit], [2 * unit], 2)


@orders
def test_a_benchmark_of_zero(order):
    assert dominates([0, -1], [0], order)
    assert not dominates([1e-6, -1], [0], order)


@orders
def test_infinite_outcomes_and_scenarios_of_probability_zero(order):
    assert dominates([-np.inf, 1], [1], order)
    assert not dominates([-np.inf, 2], [1], order)
    assert not dominates([np.inf, 0], [1], order, [1e-12, 1 - 1e-12])
    for outcome in (1e30, np.inf, np.nan):
        assert dominates([outcome, 1], [1], order, [0, 1])


@orders
def test_a_benchmark_point_of_probability_zero_allows_nothing(order):
    assert not dominates([0, 5], [1, 9], order, weights=[1, 0])


def test_rounded_probabilities_pass_at_order_1():
    assert dominates([1, 2, 3], [1, 2, 3], 1, weights=[0.333334, 0.333333, 0.333333])
    assert not dominates([1, 2, 3], [1, 2, 3], 1, weights=[0.33334, 0.33333, 0.33333])


def test_a_whole_scenario_is_never_forgiven_at_order_1():
    assert not dominates([1, 2, 2], [1, 2], 1, [0.5 - 1e-8, 1e-8, 0.5])


@units
@orders
def test_verdict_and_slack_follow_the_definition(unit, order):
    rng, verdicts = np.random.default_rng(order), []
    for _ in range(200):
        outcomes, values = (rng.integers(-4, top, rng.integers(1, 7)) * 1.0 for top in (3, 6))
        counts = rng.integers(1, 4, len(outcomes)), rng.integers(1, 4, len(values))
        probability, weights = (count / count.sum() for count in counts)
        expected = oracle.acceptable(outcomes, probability, [Target(values, weights, order)], 1e-9)
        arguments = outcomes * unit, probability, Target(values * unit, weights, order)
        assert _core.dominates(*arguments) == expected
        verdicts.append(expected)

        ours, theirs = (np.maximum(v - values[:, None], 0) for v in (outcomes, values))
        slack = _core.dominance_slack(*arguments, tolerances=order == 1)
        if order == 1:
            assert slack == pytest.approx((theirs > 0) @ weights - (ours > 0) @ probability)
        else:
            assert slack / unit == pytest.approx(theirs @ weights - ours @ probability, abs=1e-6)
    assert 0.2 < np.mean(verdicts) < 0.8
