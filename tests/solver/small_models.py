"""What the tests of small models with known answers share."""

import pytest

import domsip as ds

methods = pytest.mark.parametrize("method", ["auto", "extensive"])


def least_mean(first, scenario, dominance=None):
    goal = ds.Minimize(ds.expectation(first.cost + scenario.cost))
    return ds.Problem(goal, first, scenario, dominance)


def assert_optimal(result, right):
    assert (result.status, result.objective) == ("optimal", pytest.approx(right, 1e-4, 1e-6))
    assert result.bound == pytest.approx(right, 2e-4, 1e-6)


def assert_no_lie(problem, method, right):
    """It may stall, or branch on an integer without end."""
    result = problem.solve(method=method, time_limit=0.2)
    if result.status in ("stalled", "time_limit"):
        assert result.bound is None or result.bound <= right + 1e-6
        assert result.objective is None or result.objective >= right - 1e-6
    else:
        assert_optimal(result, right)


def padding(joined):
    """A cost and rows that change nothing, but make the recourse one for HiGHS."""
    idle = ds.Variable(430, nonneg=True)
    return ds.sum(idle), [idle[1:] + idle[:-1] <= 3, idle[0] + joined <= 1e8]
