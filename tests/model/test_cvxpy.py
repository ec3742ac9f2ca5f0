"""The bridge from CVXPY."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import domsip as ds
from domsip.program import Slot

cp = pytest.importorskip("cvxpy")
pytestmark = pytest.mark.filterwarnings("error")

x, y = cp.Variable(2, nonneg=True, name="x"), cp.Variable(2, name="y")
demand = cp.Parameter(2, nonneg=True, name="demand")
model = cp.Problem(
    cp.Minimize(cp.sum(x) + 3 * cp.sum(y)), [x + y >= demand, y >= 0, cp.sum(x) <= 9]
)
samples = {demand: [[1, 2], [3, 4]]}


def test_rows_bounds_and_random_data_land_where_they_belong():
    program = ds.from_cvxpy(model, x, samples)._program()
    assert program.column_names == ["x[0]", "x[1]", "y[0]", "y[1]"]
    assert (program.first_columns, program.first_rows, program.second_rows) == (2, 1, 2)
    assert program.column_lower.tolist() == [0] * 4
    assert program.scenarios.slot.tolist() == [Slot.ROW_LOWER] * 2
    assert program.scenarios.values.tolist() == samples[demand]
    assert demand.value is None


def test_matrices_keep_their_shape_and_profits_their_sign():
    plan, sold = cp.Variable((2, 3), boolean=True), cp.Variable((2, 3))
    market = cp.Parameter((2, 3))
    values = np.arange(12.0).reshape(2, 2, 3)
    profit = cp.sum(sold) - 4.5 * cp.sum(plan)
    source = cp.Problem(cp.Maximize(profit), [sold <= cp.minimum(market, 20 * plan)])
    result = ds.from_cvxpy(source, [plan], [{market: value} for value in values]).solve()
    assert plan.value.tolist() == [[0, 0, 1], [1, 1, 1]]
    assert_allclose(sold.value, values * plan.value)
    assert_allclose(result.outcomes, [-4, 20])


def test_other_parameters_may_change_and_old_values_do_not_survive():
    cap = cp.Parameter()
    source = cp.Problem(model.objective, [*model.constraints, x <= cap, y <= 1])
    problem = ds.from_cvxpy(source, [x], samples, objective=cp.Maximize(1 - cp.sum(x)))
    cap.value = 5
    assert problem.solve(start={x: [3, 4]}).objective == pytest.approx(-4)
    assert_allclose(x.value, [2, 3])
    assert pickle.loads(pickle.dumps(problem)).solve().objective == pytest.approx(-4)
    cap.value = 1
    assert problem.solve().status == "infeasible"
    assert x.value is y.value is None


def test_a_finite_set_is_kept():
    source = cp.Problem(model.objective, [*model.constraints, cp.FiniteSet(x, [0, 2.5, 7])])
    ds.from_cvxpy(source, x, samples).solve()
    assert_allclose(x.value, [2.5, 2.5], atol=1e-6)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"problem": cp.Problem(cp.Minimize(cp.norm(x - demand)))}, "not linear"),
        ({"problem": cp.Problem(cp.Minimize(cp.sum_squares(x - demand)))}, "not linear"),
        ({"problem": cp.Problem(cp.Maximize(cp.norm1(x - demand)))}, "DCP"),
        ({"problem": model.objective}, "takes a cvxpy.Problem"),
        ({"first_stage": [x[0]]}, "whole CVXPY Variables"),
        ({"first_stage": [cp.Variable()]}, "does not hold"),
        ({"scenarios": {demand: [1, 2]}}, "one row of shape"),
        ({"scenarios": {demand: [[1, np.nan]]}}, "NaN"),
        ({"scenarios": {demand: [[1, -1]]}}, "sign"),
        ({"scenarios": {cp.Parameter(): [1]}}, "not a Parameter of"),
        ({"scenarios": [[1, 2]]}, "must be a dict"),
        ({"probability": [0.5, 0.6]}, "sum to 1"),
        ({"objective": cp.Minimize(y[0])}, "'y', which is recourse"),
        ({"objective": cp.Minimize(demand @ x)}, "'demand', which is uncertain"),
        ({"objective": cp.Minimize(cp.norm1(x))}, "weighted sum"),
    ],
)
def test_what_cannot_be_bridged_is_refused(change, message):
    with pytest.raises(ds.ModelError, match=message):
        ds.from_cvxpy(**{"problem": model, "first_stage": [x], "scenarios": samples} | change)


def test_expressions_of_the_two_libraries_do_not_mix():
    with pytest.raises(ds.ModelError, match="from_cvxpy"):
        ds.Variable(2) + x
