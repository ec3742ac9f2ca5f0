"""Affine expressions and their operators. Entries are stored in C order."""

from __future__ import annotations

import math
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import spmatrix

from domsip.errors import ModelError
from domsip.model import nodes
from domsip.model.arrays import Shape, as_axis, as_floats, as_shape, common_shape
from domsip.model.constraint import EXPECTATION_OUTSIDE_OBJECTIVE, Constraint, Sense
from domsip.model.convexity import require_convex
from domsip.model.products import derive, entrywise_product, matrix_product
from domsip.model.terms import Indices, Terms, common_count
from domsip.model.values import NoValueError, Values

_FIRST = np.zeros(1, dtype=np.intp)
_MIRRORED = {Sense.AT_MOST: Sense.AT_LEAST, Sense.AT_LEAST: Sense.AT_MOST, Sense.EQUAL: Sense.EQUAL}


class Expression:
    """An array whose entries are affine in the variables, with coefficients that may be data."""

    # NumPy and pandas then leave `array + expression` to the expression.
    __array_ufunc__ = None
    __pandas_priority__ = 10_000

    def __init__(self, terms: Terms, shape: Shape) -> None:
        self._terms = terms
        self._shape = shape

    @property
    def shape(self) -> Shape:
        return self._shape

    @property
    def size(self) -> int:
        return self._terms.size

    @property
    def ndim(self) -> int:
        return len(self._shape)

    @property
    def value(self) -> Any:
        """The value, with scenarios on a first axis if it depends on them; None if unknown."""
        try:
            values = Values().of(self._terms)
        except NoValueError:
            return None
        return values.T.reshape(values.shape[1:] + self._shape)[()]

    @property
    def T(self) -> Expression:
        return self._arrange(self._entries.T)

    def sum(self, axis: int | tuple[int, ...] | None = None, keepdims: bool = False) -> Expression:
        chosen = range(self.ndim) if axis is None else axis if isinstance(axis, tuple) else (axis,)
        axes = {as_axis(axis, self._shape) for axis in chosen}
        kept = tuple(1 if axis in axes else length for axis, length in enumerate(self._shape))
        target = np.broadcast_to(np.arange(math.prod(kept)).reshape(kept), self._shape)
        shape = kept if keepdims else tuple(n for axis, n in enumerate(kept) if axis not in axes)
        return Expression(self._terms.move(target.ravel(), math.prod(kept)), shape)

    def reshape(self, shape: int | Sequence[int], order: str | None = None) -> Expression:
        return reshaped(self, shape, order)

    def __getitem__(self, key: Any) -> Expression:
        if any(isinstance(k, Expression) for k in (key if isinstance(key, tuple) else (key,))):
            raise ModelError("an index must be a number, a slice or an array, not an expression")
        return self._arrange(np.asarray(self._entries[key]))

    def __iter__(self) -> Iterator[Expression]:
        if not self._shape:
            raise TypeError("a scalar expression cannot be iterated over")
        return (self[row] for row in range(self._shape[0]))

    def __neg__(self) -> Expression:
        return Expression(self._terms.scale(-1.0), self._shape)

    def __pos__(self) -> Expression:
        return self

    def __abs__(self) -> Expression:
        return largest([self, -self], "abs takes an affine expression")

    def __add__(self, other: Any) -> Expression:
        (left, right), shape = broadcast("add", self, as_expression(other))
        return Expression(left.plus(right), shape)

    def __radd__(self, other: Any) -> Expression:
        return as_expression(other) + self

    def __sub__(self, other: Any) -> Expression:
        (left, right), shape = broadcast("subtract", self, as_expression(other))
        return Expression(left.plus(right.scale(-1.0)), shape)

    def __rsub__(self, other: Any) -> Expression:
        return as_expression(other) - self

    def __mul__(self, other: Any) -> Expression:
        if isinstance(other, int | float) and math.isfinite(other):
            return Expression(self._terms.scale(other), self._shape)
        if isinstance(other, spmatrix) and self.size > 1:
            raise ModelError("* is ambiguous with a sparse matrix: use @ or ds.multiply")
        (left, right), shape = broadcast("multiply", self, as_expression(other))
        return Expression(entrywise_product(left, right), shape)

    __rmul__ = __mul__

    def __truediv__(self, other: Any) -> Expression:
        divisor = as_expression(other)
        if not divisor._terms.is_data():
            raise ModelError("a division by a variable is not linear")
        inverse = derive(np.reciprocal, [divisor._terms], "a division by zero")
        (left, right), shape = broadcast("divide", self, Expression(inverse, divisor.shape))
        return Expression(entrywise_product(left, right), shape)

    def __rtruediv__(self, other: Any) -> Expression:
        return as_expression(other) / self

    def __pow__(self, exponent: Any) -> Expression:
        parts, shape = broadcast("raise to a power", self, as_expression(exponent))
        if not all(part.is_data() for part in parts):
            raise ModelError("a power of a variable is not linear")
        return Expression(derive(np.power, parts, "a power"), shape)

    def __matmul__(self, other: Any) -> Expression:
        right = as_expression(other)
        problem = f"cannot multiply shapes {self._shape} and {right.shape} with @"
        if not (1 <= self.ndim <= 2 and 1 <= right.ndim <= 2):
            raise ModelError(f"{problem}: it takes vectors and matrices. For a scalar use *")
        if self._shape[-1] != right.shape[0]:
            raise ModelError(f"{problem}: the inner lengths differ")
        rows, inner, columns = self._shape[:-1], right.shape[0], right.shape[1:]
        terms = matrix_product(
            self._terms, right._terms, math.prod(rows), inner, math.prod(columns)
        )
        return Expression(terms, rows + columns)

    def __rmatmul__(self, other: Any) -> Expression:
        return as_expression(other) @ self

    def __le__(self, other: Any) -> Constraint:
        return self._compare(other, Sense.AT_MOST)

    def __ge__(self, other: Any) -> Constraint:
        return self._compare(other, Sense.AT_LEAST)

    def __eq__(self, other: Any) -> Constraint:  # type: ignore[override]
        return self._compare(other, Sense.EQUAL)

    def __lt__(self, other: Any) -> NoReturn:
        raise ModelError("<, > and != are not constraints of a linear model: use <=, >= or ==")

    __gt__ = __ne__ = __lt__
    __hash__ = object.__hash__

    def __array__(self, dtype: Any = None, copy: Any = None) -> NDArray[np.object_]:
        """The entries as scalar expressions, which is the only way into pandas' `@`."""
        # SciPy leaves an operator to us only if we look like one opaque object.
        opaque = sys._getframe(1).f_globals.get("__name__", "").startswith("scipy.sparse")
        entries = np.empty(() if opaque else self._shape, dtype=object)
        for index in np.ndindex(entries.shape):
            entries[index] = self[index] if index else self
        return entries

    def __repr__(self) -> str:
        kind = "data" if self._terms.is_data() else "affine"
        if any(isinstance(unknown, nodes.Maximum) for unknown in self._terms.unknowns()):
            kind = "piecewise linear"
        scenarios = f", scenarios={self._terms.scenarios}" if self._terms.scenarios else ""
        return f"Expression({kind}, shape={self._shape}{scenarios})"

    @cached_property
    def _entries(self) -> Indices:
        """The number of each entry, so that NumPy does all indexing and broadcasting."""
        return np.arange(self.size).reshape(self._shape)

    def _arrange(self, entries: Indices) -> Expression:
        return Expression(self._terms.take(entries.ravel()), entries.shape)

    def _compare(self, other: Any, sense: Sense) -> Constraint:
        (left, right), shape = broadcast("compare", self, as_expression(other))
        if left.is_data() and not right.is_data():  # Python may have swapped the sides
            left, right, sense = right, left, _MIRRORED[sense]
        return Constraint(left.plus(right.scale(-1.0)), sense, shape)


def as_expression(value: Any) -> Expression:
    """Takes an expression, a number, an array of any kind, or nested lists of those."""
    if isinstance(value, Expression):
        return value
    if isinstance(value, int | float) and not math.isnan(value):
        return Expression(Terms.constant(1, _FIRST, np.array([float(value)])), ())
    if isinstance(value, Constraint):
        raise ModelError("a constraint was given where an expression belongs")
    if type(value).__module__.startswith("cvxpy"):
        raise ModelError("CVXPY's expressions do not mix with domsip's: see ds.from_cvxpy")
    if hasattr(value, "tocoo"):
        matrix = value.tocoo()
        rows = np.ravel_multi_index((matrix.row, matrix.col)[-matrix.ndim :], matrix.shape)
        data = as_floats(matrix.data, "a sparse matrix")
        return Expression(Terms.constant(math.prod(matrix.shape), rows, data), matrix.shape)
    if holds_expressions(value):
        items = value if isinstance(value, list | tuple) else np.asarray(value).tolist()
        return join(np.stack, items) if isinstance(items, list | tuple) else as_expression(items)
    array = as_floats(value, "a constant")
    rows = np.flatnonzero(array)
    return Expression(Terms.constant(array.size, rows, array.ravel()[rows]), array.shape)


def holds_expressions(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return any(not isinstance(item, int | float) and holds_expressions(item) for item in value)
    if isinstance(value, Expression | Constraint):
        return True
    return hasattr(value, "__array__") and (
        (array := np.asarray(value)).dtype == object
        and any(isinstance(item, Expression) for item in array.flat)
    )


def broadcast(what: str, *operands: Expression) -> tuple[list[Terms], Shape]:
    shape = operands[0].shape
    if any(operand.shape != shape for operand in operands):
        shape = common_shape(what, *(operand.shape for operand in operands))
    return [
        operand._terms
        if operand.shape == shape
        else operand._terms.take(np.broadcast_to(operand._entries, shape).ravel())
        for operand in operands
    ], shape


def join(stack: Callable[[list[Indices]], Indices], items: Any) -> Expression:
    """Puts expressions together as one of NumPy's stacking functions would."""
    parts = [as_expression(item) for item in items]
    first = np.cumsum([0, *(part.size for part in parts)])
    try:
        entries = stack([part._entries + at for part, at in zip(parts, first, strict=False)])
    except ValueError:
        shapes = ", ".join(map(str, dict.fromkeys(part.shape for part in parts)))
        raise ModelError(f"cannot stack shapes {shapes}" if parts else "nothing to stack") from None
    terms = Terms.stack([part._terms for part in parts])
    return Expression(terms.take(entries.ravel()), entries.shape)


def reshaped(expression: Expression, shape: Any, order: str | None) -> Expression:
    if order not in ("C", "F", None):
        raise ModelError(f"order must be 'C' or 'F', not {order!r}")
    lengths = as_shape(shape, least=-1)
    try:
        by_row = expression._entries.reshape(lengths)
    except ValueError:
        raise ModelError(f"cannot reshape shape {expression.shape} into {lengths}") from None
    by_column = expression._entries.reshape(lengths, order="F")
    if order is None and not np.array_equal(by_row, by_column):
        message = "reshape goes by column, as in CVXPY but not NumPy: say order='F' or order='C'"
        warnings.warn(message, stacklevel=3)
    return expression._arrange(by_row if order == "C" else by_column)


def largest(operands: Sequence[Expression], demand: str) -> Expression:
    """The entrywise maximum: of data it is data, of anything else a helper."""
    parts, shape = broadcast("compare", *operands)
    if all(part.is_data() for part in parts):
        terms = parts[0]
        for part in parts[1:]:
            terms = derive(np.maximum, [terms, part], "a maximum")
        return Expression(terms, shape)
    for part in parts:
        if any(isinstance(unknown, nodes.Expectation) for unknown in part.unknowns()):
            raise ModelError(EXPECTATION_OUTSIDE_OBJECTIVE)
        require_convex(part, demand)
    scenarios = common_count(part.scenarios for part in parts)
    helper = nodes.Maximum(size=parts[0].size, parts=tuple(parts), scenarios=scenarios)
    return Expression(Terms.of(helper), shape)


def as_scalar(value: Any, what: str) -> Expression:
    expression = as_expression(value)
    if expression.size != 1:
        raise ModelError(
            f"{what} must be a scalar, but has shape {expression.shape}. Add up its entries with "
            "ds.sum or @; note that * multiplies entry by entry"
        )
    if not np.isfinite(expression._terms.weight).all():
        raise ModelError(f"{what} is infinite")
    return Expression(expression._terms, ()) if expression.shape else expression
