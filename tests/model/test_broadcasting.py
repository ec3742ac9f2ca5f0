"""A vector against a column makes a square, and says so."""

import operator

import numpy as np
import pytest
from scipy import sparse

import domsip as ds

pytestmark = pytest.mark.filterwarnings("error")

OPERATIONS = [
    *(operator.add, operator.sub, operator.mul, operator.le, operator.ge, operator.eq),
    *(ds.multiply, ds.maximum, ds.minimum, lambda a, b: ds.sum([a, b])),
]
DATA = [
    np.ones,
    lambda shape: np.ones(shape).tolist(),
    ds.Parameter,
    lambda shape: ds.Uncertain(np.ones((2, *shape))),
]


def assert_square(operation, left, right):
    with pytest.warns(ds.ModelWarning, match=r"broadcast to \(3, 3\).*column\[:, 0\]") as seen:
        assert operation(left, right).shape == (3, 3)
    assert [warning.filename for warning in seen] == [__file__]


@pytest.mark.parametrize("operation", OPERATIONS)
@pytest.mark.parametrize("data", DATA)
def test_a_vector_against_a_column_warns_once(operation, data):
    for own, other in [((3,), (3, 1)), ((3, 1), (3,))]:
        assert_square(operation, ds.Variable(own), data(other))
        assert_square(operation, data(other), ds.Variable(own))


def test_so_do_quotients_powers_and_other_kinds_of_column():
    pd = pytest.importorskip("pandas")
    x, column = ds.Variable(3), np.ones((3, 1))
    assert_square(operator.truediv, x, column)
    assert_square(operator.truediv, column, ds.Parameter(3))
    assert_square(operator.pow, ds.Parameter(3), column)
    assert_square(operator.le, pd.DataFrame(column), x)
    assert_square(operator.add, x, sparse.csr_array(column))
    assert_square(operator.add, np.cumsum(x), column)
    assert_square(operator.le, np.dot(np.eye(3), x), column)


@pytest.mark.parametrize("operation", OPERATIONS)
@pytest.mark.parametrize(
    "shapes",
    [[(3, 1), (1, 3)], [(3, 1), (3, 3)], [(3, 1), (4,)], [(3,), (3, 3)], [(1,), (1, 1)]],
)
def test_deliberate_broadcasting_is_silent(operation, shapes):
    result = operation(ds.Variable(shapes[0]), np.ones(shapes[1]))
    assert result.shape == np.broadcast_shapes(*shapes)


def test_a_square_among_the_operands_shows_that_one_is_meant():
    assert ds.maximum(ds.Variable((3, 3)), np.ones(3), np.ones((3, 1))).shape == (3, 3)
