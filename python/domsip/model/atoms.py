"""Functions of expressions, with CVXPY's names and meanings."""

from __future__ import annotations

import builtins
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from domsip.errors import ModelError
from domsip.model.algebra import nodes
from domsip.model.algebra.arrays import as_axis
from domsip.model.algebra.products import derive
from domsip.model.algebra.terms import Terms
from domsip.model.expression import (
    Expression,
    as_expression,
    holds_expressions,
    join,
    largest,
)

_WRITTEN_OUT = 100  # a longer cumsum gets helper columns: written out, its n^2 / 2 terms cost more


def sum(expr: Any, axis: int | tuple[int, ...] | None = None, keepdims: bool = False) -> Expression:
    """Adds up the entries of an expression, or the items of a list of expressions.

    Args:
        expr: An expression or an array. If `axis` is None, a list or an iterator of expressions is
            added up item by item, as in CVXPY, so a list of vectors gives a vector.
        axis: The axis or axes to add along. None stands for all of them.
        keepdims: Whether those axes stay, with length 1.

    Returns:
        The sum.

    Raises:
        ModelError: If the expression has no such axis.

    Example:
        >>> x = ds.Variable((2, 3))
        >>> ds.sum(x).shape, ds.sum(x, axis=0).shape, ds.sum([x[0], x[1]]).shape
        ((), (3,), (3,))
    """
    if isinstance(expr, Iterator):
        expr = list(expr)
    if axis is None and isinstance(expr, list | tuple) and holds_expressions(expr):
        items = [as_expression(item) for item in expr]
        if len({item.shape for item in items}) > 1:
            return builtins.sum(items[1:], items[0])
        return as_expression(items).sum(axis=0)
    return as_expression(expr).sum(axis, keepdims)


def multiply(lh_expr: Any, rh_expr: Any) -> Expression:
    """Multiplies entry by entry, with broadcasting, as `*` does.

    Args:
        lh_expr: The left factor: an expression, an array or a sparse matrix.
        rh_expr: The right factor.

    Returns:
        The product.

    Raises:
        ModelError: If both factors hold variables, or if their shapes do not broadcast.

    Example:
        >>> print(ds.multiply([1, 2], ds.Parameter(value=[3, 4])).value)
        [3. 8.]
    """
    return as_expression(lh_expr) * as_expression(rh_expr)


def reshape(expr: Any, shape: int | Sequence[int], order: str | None = None) -> Expression:
    """Arranges the same entries in another shape.

    Args:
        expr: An expression or an array.
        shape: The new shape. One length may be -1, and is then inferred.
        order: "F" goes by column, as CVXPY does, and "C" by row, as NumPy does. None means "F",
            with a `ModelWarning` where the two differ.

    Returns:
        The expression in the new shape.

    Raises:
        ModelError: If the shape holds another number of entries, or the order is unknown.

    Example:
        >>> print(ds.reshape([1, 2, 3, 4], (2, 2), order="C").value)
        [[1. 2.]
         [3. 4.]]
    """
    return as_expression(expr).reshape(shape, order)


def cumsum(expr: Any, axis: int | None = 0) -> Expression:
    """Takes the running sums along an axis.

    Args:
        expr: An expression or an array.
        axis: The axis to add along. None runs over all entries by row, and gives a vector.

    Returns:
        The running sums, in the shape of `expr` if that has the axis.

    Raises:
        ModelError: If the expression has no such axis.

    Example:
        >>> print(ds.cumsum([1, 2, 3]).value)
        [1. 3. 6.]
    """
    expression = as_expression(expr)
    if axis is None or not expression.shape:
        expression, axis = expression.reshape(-1, order="C"), 0
    lines = np.moveaxis(expression._entries, as_axis(axis, expression.shape), 0)
    terms, stride = expression._terms, lines[:1].size
    plain = all(isinstance(node, nodes.Decision | nodes.RunningSum) for node in terms.unknowns())
    if len(lines) <= _WRITTEN_OUT or not stride or not plain:
        total, part = np.tril_indices(len(lines))
        terms = terms.take(lines[part].ravel()).move(lines[total].ravel(), terms.size)
        return Expression(terms, expression.shape, expression._labels)
    steps = terms.take(lines.ravel())
    if steps.is_data():
        sums = derive(nodes.Accumulation(stride), [steps], "cumsum")
    else:
        sums = Terms.of(
            nodes.RunningSum(
                size=steps.size, parts=(steps,), scenarios=steps.scenarios, stride=stride
            )
        )
    return Expression(sums.move(lines.ravel(), terms.size), expression.shape, expression._labels)


def diff(x: Any, k: int = 1, axis: int = 0) -> Expression:
    """Takes the differences of neighbours along an axis.

    Args:
        x: An expression or an array.
        k: How many times the differences are taken.
        axis: The axis along which entries are neighbours.

    Returns:
        The differences, which are `k` entries shorter along the axis.

    Raises:
        ModelError: If there is no such axis, or `k` is not a whole number below its length.

    Example:
        >>> print(ds.diff([1, 4, 9]).value)
        [3. 5.]
    """
    expression = as_expression(x)
    axis = as_axis(axis, expression.shape)
    if not isinstance(k, int | np.integer) or not 0 <= k < expression.shape[axis]:
        raise ModelError(f"k must be a whole number below {expression.shape[axis]}, not {k!r}")
    before = (slice(None),) * axis
    for _ in range(k):
        expression = expression[(*before, slice(1, None))] - expression[(*before, slice(-1))]
    return expression


def hstack(arg_list: Iterable[Any]) -> Expression:
    """Joins scalars and vectors end to end, or matrices side by side.

    Args:
        arg_list: The expressions, arrays or numbers to join.

    Returns:
        One vector or matrix, as from `numpy.hstack`.

    Raises:
        ModelError: If there is nothing to join, or the shapes do not fit.

    Example:
        >>> ds.hstack([ds.Variable(2), 1, ds.Variable()]).shape
        (4,)
    """
    return join(np.hstack, arg_list)


def vstack(arg_list: Iterable[Any]) -> Expression:
    """Joins vectors as rows, or matrices one under the other.

    Args:
        arg_list: The expressions, arrays or numbers to join.

    Returns:
        One matrix, as from `numpy.vstack`.

    Raises:
        ModelError: If there is nothing to join, or the shapes do not fit.

    Example:
        >>> ds.vstack([ds.Variable(3), [1, 2, 3]]).shape
        (2, 3)
    """
    return join(np.vstack, arg_list)


def pos(x: Any) -> Expression:
    """Takes the positive part, max(x, 0), entry by entry.

    The result is convex, so it may be minimised or bounded from above. Of data it is data, and may
    stand anywhere.

    Args:
        x: An affine or convex expression, or an array.

    Returns:
        An expression of the same shape.

    Raises:
        ModelError: If `x` is not convex.

    Example:
        >>> print(ds.pos(ds.Parameter(value=[-2, 3])).value)
        [0. 3.]
    """
    return largest([as_expression(x), as_expression(0)], "pos takes a convex expression")


def abs(x: Any) -> Expression:
    """Takes the absolute value, entry by entry.

    The result is convex, so it may be minimised or bounded from above. Of data it is data, and may
    stand anywhere.

    Args:
        x: An affine expression or an array.

    Returns:
        An expression of the same shape.

    Raises:
        ModelError: If `x` is not affine.

    Example:
        >>> print(ds.abs(ds.Parameter(value=[-2, 3])).value)
        [2. 3.]
    """
    return builtins.abs(as_expression(x))


def maximum(arg1: Any, arg2: Any, *args: Any) -> Expression:
    """Takes the largest argument, entry by entry, with broadcasting.

    The result is convex, so it may be minimised or bounded from above. Of data it is data, and may
    stand anywhere.

    Args:
        arg1: An affine or convex expression, or an array.
        arg2: Another one.
        *args: Any further ones.

    Returns:
        An expression of the arguments' common shape.

    Raises:
        ModelError: If an argument is not convex, or the shapes do not broadcast.

    Example:
        >>> print(ds.maximum(ds.Parameter(value=[1, 5]), 3).value)
        [3. 5.]
    """
    operands = [as_expression(arg) for arg in (arg1, arg2, *args)]
    return largest(operands, "maximum takes convex expressions")


def minimum(arg1: Any, arg2: Any, *args: Any) -> Expression:
    """Takes the smallest argument, entry by entry, with broadcasting.

    The result is concave, so it may be maximised or bounded from below. Of data it is data, and
    may stand anywhere.

    Args:
        arg1: An affine or concave expression, or an array.
        arg2: Another one.
        *args: Any further ones.

    Returns:
        An expression of the arguments' common shape.

    Raises:
        ModelError: If an argument is not concave, or the shapes do not broadcast.

    Example:
        >>> print(ds.minimum(ds.Parameter(value=[1, 5]), 3).value)
        [1. 3.]
    """
    operands = [-as_expression(arg) for arg in (arg1, arg2, *args)]
    return -largest(operands, "minimum takes concave expressions")


def neg(x: Any) -> Expression:
    """Takes the negative part, max(-x, 0), entry by entry.

    The result is convex, so it may be minimised or bounded from above. Of data it is data, and may
    stand anywhere.

    Args:
        x: An affine or concave expression, or an array.

    Returns:
        An expression of the same shape.

    Raises:
        ModelError: If `x` is not concave.

    Example:
        >>> print(ds.neg(ds.Parameter(value=[-2, 3])).value)
        [2. 0.]
    """
    return largest([-as_expression(x), as_expression(0)], "neg takes a concave expression")


def flatten(expr: Any, order: str | None = None) -> Expression:
    """Arranges the entries as one vector.

    Args:
        expr: An expression or an array.
        order: "F" goes by column, as CVXPY does, and "C" by row, as NumPy does. None means "F",
            with a `ModelWarning` where the two differ.

    Returns:
        The vector.

    Raises:
        ModelError: If the order is unknown.

    Example:
        >>> print(ds.flatten([[1, 2], [3, 4]], order="F").value)
        [1. 3. 2. 4.]
    """
    return as_expression(expr).flatten(order)
