"""Functions that make one number of many entries, with CVXPY's names and meanings."""

from __future__ import annotations

import math
from typing import Any

from domsip.errors import ModelError
from domsip.model.expression import Axes, Expression, as_expression


def max(x: Any, axis: Axes = None, keepdims: bool = False) -> Expression:
    """Takes the largest entry. For the largest value over the scenarios, see `worst`.

    The result is convex, so it may be minimised or bounded from above.

    Args:
        x: An affine or convex expression, or an array.
        axis: The axis or axes to go along. None stands for all of them.
        keepdims: Whether those axes stay, with length 1.

    Returns:
        The largest entries.

    Raises:
        ModelError: If `x` is not convex, is empty or has no such axis.

    Example:
        >>> print(ds.max([[1, 5], [3, 2]]).value, ds.max([[1, 5], [3, 2]], axis=0).value)
        5.0 [3. 5.]
    """
    return as_expression(x).max(axis, keepdims)


def min(x: Any, axis: Axes = None, keepdims: bool = False) -> Expression:
    """Takes the smallest entry.

    The result is concave, so it may be maximised or bounded from below.

    Args:
        x: An affine or concave expression, or an array.
        axis: The axis or axes to go along. None stands for all of them.
        keepdims: Whether those axes stay, with length 1.

    Returns:
        The smallest entries.

    Raises:
        ModelError: If `x` is not concave, is empty or has no such axis.

    Example:
        >>> print(ds.min([[1, 5], [3, 2]], axis=1).value)
        [1. 2.]
    """
    return as_expression(x).min(axis, keepdims)


def mean(x: Any, axis: Axes = None, keepdims: bool = False) -> Expression:
    """Takes the mean of the entries. For the mean over the scenarios, see `expectation`.

    Args:
        x: An expression, or an array.
        axis: The axis or axes to go along. None stands for all of them.
        keepdims: Whether those axes stay, with length 1.

    Returns:
        The means.

    Raises:
        ModelError: If `x` is empty, or has no such axis.

    Example:
        >>> print(ds.mean([1, 2, 6]).value)
        3.0
    """
    return as_expression(x).mean(axis, keepdims)


def norm(x: Any, p: float | str = 2, axis: Axes = None, keepdims: bool = False) -> Expression:
    """Takes the sum or the largest of the entries' absolute values.

    The result is convex, so it may be minimised or bounded from above. Of a matrix without an
    axis, it is the largest such sum of a column for p = 1, and of a row for infinity.

    Args:
        x: An affine expression, or an array.
        p: 1, or infinity as `math.inf` or "inf". CVXPY's default of 2 is not linear.
        axis: The axis or axes to go along. None stands for all of them.
        keepdims: Whether those axes stay, with length 1.

    Returns:
        The norms.

    Raises:
        ModelError: If `x` is not affine or has no such axis, or `p` is another number.

    Example:
        >>> print(ds.norm([3, -4], 1).value, ds.norm([3, -4], "inf").value)
        7.0 4.0
    """
    is_sum = p == 1
    if not is_sum and str(p).lower() != str(math.inf):
        raise ModelError(
            f"the norm with p={p!r} is not linear: write ds.norm(x, 1) or ds.norm(x, 'inf')"
        )
    sizes = abs(as_expression(x))
    if axis is None and sizes.ndim == 2:
        return sizes.sum(0 if is_sum else 1, keepdims).max(None, keepdims)
    return sizes.sum(axis, keepdims) if is_sum else sizes.max(axis, keepdims)
