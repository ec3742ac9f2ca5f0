"""NumPy's own functions on expressions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import domsip as ds

pytestmark = pytest.mark.filterwarnings("error")

VALUE = np.array([[1.0, -2, 4], [0, 3, 5]])


@pytest.fixture
def x():
    variable = ds.Variable((2, 3))
    variable.value = VALUE
    return variable


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"axis": 0},
        {"axis": -1, "keepdims": True},
        {"axis": (0, 1), "dtype": float},
        {"axis": 1, "where": VALUE > 0, "initial": 7},
    ],
)
def test_a_sum_is_an_expression(x, options):
    total, expected = np.sum(x, **options), np.sum(VALUE, **options)
    assert isinstance(total, ds.Expression) and total.shape == expected.shape
    assert_allclose(total.value, expected)


def test_a_sum_leaves_the_scenarios_apart():
    assert_allclose(np.sum(ds.Uncertain(VALUE)).value, [3, 8])
    assert_allclose(np.mean(ds.Uncertain(VALUE)).value, [1, 8 / 3])


@pytest.mark.parametrize("options", [{"out": np.zeros(())}, {"dtype": int}])
def test_a_sum_refuses_what_it_cannot_heed(x, options):
    with pytest.raises(ds.ModelError, match=r"np\.sum"):
        np.sum(x, **options)


@pytest.mark.parametrize(
    "function",
    [
        *(np.mean, np.average, np.nansum, np.cumsum, np.diff, np.trace, np.transpose, np.ravel),
        lambda a: np.mean(a, 1, keepdims=True),
        lambda a: np.average(a, axis=1, weights=[1, 2, 5]),
        lambda a: np.dot([1, 2], a),
        lambda a: np.dot(2, a),
        lambda a: np.inner(a, VALUE),
        lambda a: np.outer([1, 2], a[0]),
        lambda a: np.concatenate([a, VALUE]),
        lambda a: np.stack([a[0], a[1]], axis=1),
        lambda a: np.roll(a, 1, axis=1),
        lambda a: np.reshape(a, (3, 2)),
        lambda a: np.where(VALUE > 0, a, 0),
        lambda a: 1 - 2 * np.cumsum(a, axis=0),
        lambda a: np.sum(np.diff(a), axis=0),
    ],
)
def test_other_functions_have_values_and_make_constraints(x, function):
    result, expected = function(x), function(VALUE)
    assert_allclose(result.value, expected)
    for constraint in (result <= 1, result >= expected, expected == result):
        assert isinstance(constraint, ds.Constraint) and constraint.shape == expected.shape


def test_arrays_of_expressions_stay_arrays(x):
    joined = np.hstack([x[0], x[1]])
    joined[0] = 9
    joined += 1
    assert len(joined.tolist()) == 6
    assert_allclose(joined.reshape(3, 2).value, [[10, -1], [5, 1], [4, 6]])
    assert (np.shape(x), np.ndim(x), np.size(x)) == ((2, 3), 2, 6)


def test_a_model_written_with_numpy_solves():
    x = ds.Variable(2, nonneg=True)
    first = ds.FirstStage(x, np.sum(x), [np.dot([[1, 2], [3, 1]], x) >= [4, 7]])
    result = ds.Problem(ds.Minimize(first.cost), first, ds.Scenario()).solve()
    assert result.objective == pytest.approx(3)
