"""Expressions against NumPy."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse

import domsip as ds

SCENARIOS = 3


class Builder:
    """Draws an expression together with its value in each scenario, as NumPy computes it."""

    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)

    def numbers(self, *shape):
        return self.rng.integers(-3, 4, shape).astype(float)

    def leaf(self, shape, data):
        kind = self.rng.choice(
            ["constant", "parameter", "uncertain", *["variable"] * 3 * (not data)]
        )
        if kind == "uncertain":
            samples = self.numbers(SCENARIOS, *shape)
            return ds.Uncertain(samples), samples
        value = self.numbers(*shape)
        if kind == "constant":
            leaf = ds.multiply(1, value)
        else:
            leaf = ds.Variable(shape) if kind == "variable" else ds.Parameter(shape)
            leaf.value = value
        return leaf, np.broadcast_to(value, (SCENARIOS, *shape))

    def narrower(self, shape):
        shape = shape[self.rng.integers(len(shape) + 1) :]
        return tuple(length if self.rng.random() < 0.7 else 1 for length in shape)

    def draw(self, shape, depth, data=False):
        if depth == 0:
            return self.leaf(shape, data)
        ours, numpys, operands = self.operation(shape, data)
        drawn = [self.draw(own, depth - 1, data or is_data) for own, is_data in operands]
        values = [numpys(*(value[s] for _, value in drawn)) for s in range(SCENARIOS)]
        return ours(*(expression for expression, _ in drawn)), np.array(values)

    def operation(self, shape, data):
        rng, k = self.rng, int(self.rng.integers(1, 4))
        same, other = (shape, False), self.narrower(shape)
        axis = int(rng.integers(len(shape) + 1))
        wider = (*shape[:axis], k, *shape[axis:])
        picked = rng.integers(k, size=shape)

        def both(function, *operands):
            return function, function, operands

        choices = [
            both(lambda a, b: a + b, same, (other, False)),
            both(lambda a, b: b - a, same, (other, False)),
            both(lambda a: 2 - 3 * a / 4, same),
            both(lambda a, b: a * b, same, (other, True)),
            (ds.multiply, np.multiply, [(shape, True), (other, False)]),
            both(lambda a, b: a / (1 + abs(b)), same, (other, True)),
            both(lambda a: a.T, (shape[::-1], False)),
            both(lambda a: a[picked], ((k,), False)),
            both(lambda a: a[(slice(None),) * axis + (-1,)], (wider, False)),
            (lambda a: ds.sum(a, axis=axis), lambda a: a.sum(axis), [(wider, False)]),
            *(
                both(lambda a, o=order: a.reshape(shape, order=o), (shape[::-1], False))
                for order in "CF"
            ),
        ]
        if data:
            choices += [
                (ds.maximum, np.maximum, [same, (other, True)]),
                (ds.minimum, np.minimum, [same, (other, True)]),
                both(lambda a: a**2, same),
            ]
        if shape:
            along = axis % len(shape)
            longer = tuple(n + k * (a == along) for a, n in enumerate(shape))
            choices += [
                both(lambda a: a[::-1], same),
                (lambda a: ds.cumsum(a, along), lambda a: np.cumsum(a, along), [same]),
                (lambda a: ds.diff(a, k, along), lambda a: np.diff(a, k, along), [(longer, False)]),
            ]
        if len(shape) <= 2:
            cut = 1 if len(shape) == 2 else min(axis, len(shape))
            left, right = (*shape[:cut], k), (k, *shape[cut:])
            choices += [
                both(lambda a, b: a @ b, (left, True), (right, False)),
                both(lambda a, b: a @ b, (left, False), (right, True)),
            ]
        for ours, numpys, rank in ((ds.hstack, np.hstack, 1), (ds.vstack, np.vstack, 2)):
            if len(shape) == rank and shape[0] > 1:
                parts = [(shape[1:], False), ((shape[0] - 1, *shape[1:]), False)]
                choices.append((lambda *a, f=ours: f(a), lambda *a, f=numpys: f(a), parts))
        return choices[rng.integers(len(choices))]


@pytest.mark.filterwarnings("ignore:shapes .* broadcast")  # a vector may be drawn against a column
@pytest.mark.parametrize("batch", range(6))
def test_random_expressions_evaluate_as_numpy_does(batch):
    for seed in range(100 * batch, 100 * batch + 100):
        builder = Builder(seed)
        shape = tuple(builder.rng.integers(1, 4, builder.rng.integers(3)).tolist())
        expression, expected = builder.draw(shape, depth=1 + seed % 4)
        if seed % 10 == 0:
            expression = pickle.loads(pickle.dumps(expression))
        assert expression.shape == shape
        value = np.broadcast_to(expression.value, expected.shape)
        assert_allclose(value, expected, atol=1e-9, err_msg=f"seed {seed}")


@pytest.fixture
def x():
    variable = ds.Variable(3, name="x")
    variable.value = [1, -2, 4]
    return variable


def kinds_of(array):
    pd = pytest.importorskip("pandas")
    kinds = [array, array.tolist(), pd.Series(array) if array.ndim == 1 else pd.DataFrame(array)]
    if array.ndim == 2:
        kinds += [sparse.csr_array(array), sparse.coo_array(array), sparse.csc_matrix(array)]
    return kinds


@pytest.mark.parametrize("array", [np.array([2.0, 1, 4]), np.arange(1.0, 10).reshape(3, 3)])
def test_every_kind_of_array_works_on_either_side(x, array):
    v = x.value
    for given in kinds_of(array):
        assert_allclose((given + x).value, array + v)
        assert_allclose((x + given).value, array + v)
        assert_allclose((given - x).value, array - v)
        assert_allclose((x - given).value, v - array)
        assert_allclose((x / given).value, v / array)
        assert_allclose((x @ given).value, v @ array)
        assert_allclose(ds.multiply(1, given @ x).value, array @ v)
        assert_allclose(ds.multiply(given, x).value, array * v)
        assert_allclose((given * x[2]).value, array * 4)
        if not sparse.isspmatrix(given):
            assert_allclose((given * x).value, array * v)
        for constraint in (given <= x, given >= x, given == x, x <= given, x == given):
            assert isinstance(constraint, ds.Constraint)
            assert constraint.shape == array.shape


def test_a_series_times_a_variable_is_an_expression(x):
    pd = pytest.importorskip("pandas")
    assert (pd.Series([1, 1, 2], index=list("abc")) @ x).value == 7
    frame = pd.DataFrame([[1, 1, 2], [0, 1, 0]])
    assert_allclose((frame @ x - x[0]).value, [6, -3])
    with pytest.raises(ds.ModelError, match="to_numpy"):
        _ = frame @ x <= 1


def test_a_sparse_matrix_is_never_made_dense():
    n = 200_000
    x = ds.Variable(n)
    x.value = np.arange(n)
    assert_allclose((sparse.eye(n, k=1) @ x).value[:3], [1, 2, 3])


def test_lists_of_expressions_are_arrays(x):
    assert_allclose((x + [x[2], 1, x[0]]).value, [5, -1, 5])  # noqa: RUF005
    assert_allclose(ds.sum([x, 2 * x]).value, [3, -6, 12])
    assert_allclose(ds.sum([x, x[0]]).value, [2, -1, 5])
    assert ds.sum(entry for entry in x).value == sum(x).value == np.dot([1, 1, 1], x).value == 3


def test_piecewise_linear_functions_have_their_true_values(x):
    assert_allclose(ds.pos(x).value, [1, 0, 4])
    assert_allclose(abs(x).value, [1, 2, 4])
    assert_allclose(ds.maximum(x, -1, ds.abs(x) - 3).value, [1, -1, 4])
    assert_allclose(ds.minimum(x, ds.Uncertain([0, 2])).value, [[0, -2, 0], [1, -2, 2]])


def test_long_recurrences_neither_explode_nor_overflow_the_stack(x):
    level, stock, growth = x, x[0], 1
    rate = ds.Uncertain([0.0, 0.001])
    for _ in range(300):
        level = 0.5 * level + 0.5 * level
        stock = ds.pos(stock + 1)
        growth = growth * (1 + rate)
    assert_allclose(level.value, x.value)
    assert stock.value == 301
    assert_allclose(growth.value, [1, 1.001**300])


def test_reshape_goes_by_column_as_in_cvxpy_and_says_so():
    with pytest.warns(UserWarning, match="by column"):
        assert_allclose(ds.reshape(np.arange(4), (2, 2)).value, [[0, 2], [1, 3]])


def test_sum_takes_axes_and_keeps_dimensions():
    cube = np.arange(24.0).reshape(2, 3, 4)
    assert_allclose(ds.sum(cube, (0, -1), True).value, cube.sum((0, -1), keepdims=True))


def test_empty_slices_are_expressions(x):
    assert ds.sum(x[:0]).value == 0
    assert (np.zeros((2, 0)) @ x[:0]).value.tolist() == [0, 0]
    assert (x[:0] <= 1).shape == (0,)


def test_a_value_follows_parameters_and_is_none_until_known(x):
    price = ds.Parameter(3)
    cost = (1 / price) @ x
    assert cost.value is None
    price.value = [1, 2, 4]
    assert cost.value == 1
    price.value = [1, 1, 1]
    assert cost.value == 3
    x.value = None
    assert cost.value is None


def test_arrays_are_copied(x):
    weights = np.ones(3)
    total, uncertain = weights @ x, ds.Uncertain(weights)
    weights[:] = 0
    assert total.value == 3
    assert uncertain.value.tolist() == [1, 1, 1]


@pytest.mark.parametrize("axis", [0, 1, None])
def test_long_running_sums_evaluate_as_numpy_does(axis):
    rng = np.random.default_rng(0)
    x, samples = ds.Variable((150, 120)), rng.normal(size=(2, 150, 120))
    x.value = rng.normal(size=x.shape)
    data = ds.Uncertain(samples)
    for expression in (data, data * ds.Parameter(value=2), x + data):
        expected = [np.cumsum(value, axis) for value in expression.value]
        assert_allclose(ds.cumsum(expression, axis).value, expected, atol=1e-9)


def test_uncertain_matrices_may_be_sparse(x):
    matrices = ds.Uncertain([sparse.eye(3), sparse.eye(3, k=1)])
    assert_allclose((matrices @ x).value, [[1, -2, 4], [-2, 4, 0]])
