"""The atoms that make one number of many, in values and in optima, against NumPy."""

import numpy as np
import pytest

import domsip as ds

DATA = np.array([[1.0, -5, 2], [-3, 4, 0.5]])
ATOMS = {
    "max": (ds.max, np.max, 1),
    "min": (ds.min, np.min, -1),
    "mean": (ds.mean, np.mean, 1),
    "norm 1": (lambda x, **k: ds.norm(x, 1, **k), lambda x, **k: np.linalg.norm(x, 1, **k), 1),
    "norm inf": (
        lambda x, **k: ds.norm(x, "inf", **k),
        lambda x, **k: np.linalg.norm(x, np.inf, **k),
        1,
    ),
}


@pytest.mark.parametrize("keepdims", [False, True])
@pytest.mark.parametrize("axis", [None, 0, 1, -1])
@pytest.mark.parametrize("name", ATOMS)
def test_value_and_optimum(name, axis, keepdims):
    ours, numpys, sign = ATOMS[name]
    x, factors = ds.Variable(DATA.shape, bounds=[DATA, DATA]), np.array([1, -2])
    options = {"axis": axis, "keepdims": keepdims}
    now, later = ours(x, **options), ours(ds.Uncertain(factors) * x, **options)
    first, day = ds.FirstStage([x], sign * ds.sum(now)), ds.Scenario(sign * ds.sum(later))
    result = ds.Problem(ds.Minimize(ds.expectation(first.cost + day.cost)), first, day).solve()
    wanted = np.array([numpys(factor * DATA, **options) for factor in factors])
    assert now.shape == wanted[0].shape and later.value == pytest.approx(wanted)
    assert result.objective == pytest.approx(sign * (wanted[0].sum() + wanted.sum() / 2))


def test_neg_and_flatten():
    x = ds.Variable(DATA.shape)
    x.value = DATA
    assert ds.neg(x).value == pytest.approx(np.maximum(-DATA, 0))
    for order in "CF":
        assert ds.flatten(x, order).value == pytest.approx(DATA.flatten(order))
        assert x.flatten(order).value == pytest.approx(DATA.flatten(order))


def test_the_wrong_direction_is_refused():
    x = ds.Variable(3)
    for mistake in (
        lambda: ds.Maximize(ds.max(x)),
        lambda: ds.min(x) <= 1,
        lambda: ds.norm(x, 1) >= 1,
    ):
        with pytest.raises(ds.ModelError, match="convex"):
            mistake()


def test_a_star_import_leaves_pythons_own_max_and_min():
    names = {}
    exec("from domsip import *", names)
    assert "cvar" in names and not {"max", "min"} & names.keys()


@pytest.mark.parametrize("level", [0.5, 0.6])
def test_the_bridge_takes_cvxpys_cvar_whatever_values_it_holds(level):
    cp = pytest.importorskip("cvxpy")
    x, y, need, price = cp.Variable(4), cp.Variable(4), cp.Parameter(4), cp.Parameter(value=1.0)
    model = cp.Problem(cp.Minimize(price * cp.cvar(x + y, level)), [x == 1, y >= need])
    problem = ds.from_cvxpy(model, [x], {need: [[1, 2, 3, 4], [4, 4, 4, 9]]})
    share = 1 / (4 * (1 - level))  # of the largest entry
    best = 1 + (3 + share + 4 + 5 * share) / 2
    assert problem.solve().objective == pytest.approx(best)
    assert problem.evaluate({x: 1}).objective == pytest.approx(best)
    assert problem.frontier(price, [1, 2]).objective == pytest.approx([best, 2 * best])
