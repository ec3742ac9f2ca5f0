"""The functions of NumPy that have a direct form for expressions, without going entry by entry."""

from collections.abc import Callable
from typing import Any

import numpy as np

from domsip.errors import ModelError
from domsip.model.algebra.labels import labels_of, meet

SUMS = (np.sum, np.nansum)
BY_METHOD = (np.mean, np.max, np.amax, np.min, np.amin)


def direct_call(
    function: Any, args: tuple[Any, ...], options: dict[str, Any], convert: Callable[[Any], Any]
) -> Any:
    """The result as one expression, or None. `convert` turns an argument into an expression."""
    if function in SUMS:
        return _sum(convert, *args, **options)
    if function in BY_METHOD and _is_plain(*args, **options):
        return _by_method(function.__name__.removeprefix("a"), *args, **options)
    if function in (np.dot, np.inner) and len(args) == 2 and not options:
        left, right = map(convert, args)
        if 1 <= left.ndim <= 2 and 1 <= right.ndim <= 2:
            return left @ (right if function is np.dot else right.T)
    if function is np.average and args and hasattr(args[0], "_terms"):
        weights: Any = options.get("weights", args[2] if len(args) > 2 else None)
        if np.shape(weights) == args[0].shape:
            meet([args[0]._labels, labels_of(weights)])
    return None


def _sum(
    convert: Callable[[Any], Any],
    a: Any,
    axis: Any = None,
    dtype: Any = None,
    out: Any = None,
    keepdims: bool = False,
    initial: Any = None,
    where: Any = None,
) -> Any:
    if out is not None or (dtype is not None and np.dtype(dtype).kind not in "fO"):
        raise ModelError("np.sum of an expression takes no out=, and no dtype= other than float")
    terms = convert(a) if where is None else convert(a) * convert(where)
    total = terms.sum(axis, keepdims)
    return total if initial is None else total + initial


def _is_plain(a: Any, axis: Any = None, *more: Any, keepdims: bool = False, **rest: Any) -> bool:
    return not more and not rest and a.size > 0


def _by_method(name: str, a: Any, axis: Any = None, *, keepdims: bool = False) -> Any:
    return getattr(a, name)(axis, keepdims)
