"""Runs CVXPY's own reductions, and reads their result as a table over all scenarios."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import cvxpy as cp
import numpy as np
from cvxpy.atoms.sum_largest import sum_largest
from cvxpy.constraints.nonpos import Inequality, NonNeg
from cvxpy.constraints.zero import Equality, Zero
from cvxpy.reductions.cvx_attr2constr import CvxAttr2Constr
from cvxpy.reductions.dcp2cone.cone_matrix_stuffing import ConeMatrixStuffing
from cvxpy.reductions.dcp2cone.dcp2cone import Dcp2Cone
from scipy.sparse import coo_array

from domsip.errors import ModelError
from domsip.model.algebra.terms import Indices
from domsip.model.algebra.values import Factors
from domsip.model.cvxpy_bridge.data import Samples, current
from domsip.model.lowering.tables import CONSTANT, COST, HEAD, Table
from domsip.program import Bools, Floats


@dataclass(frozen=True, eq=False)
class Canonical:
    """Minimise the row COST such that the other rows are 0 (`equal`) or at least 0."""

    table: Table
    equal: Bools  # for each row after HEAD
    boolean: Bools  # for each column
    integer: Bools
    probe: Indices  # the columns of the probe variable


def canonicalise(problem: Any, probe: Any, samples: Samples, scenarios: int) -> Canonical:
    """Once if the model is affine in its Parameters (DPP), else for each scenario."""
    uncertain = {parameter.id: values for parameter, values in samples}
    # Older CVXPY makes variables of a running sum of Parameters, and so can lose DPP on the way.
    if problem.is_dpp() and (linear := _linear(problem)).is_dpp():
        return _read(linear, probe, uncertain, scenarios)
    copies = (_with_values(problem, [(p, v[s]) for p, v in samples]) for s in range(scenarios))
    return merged([canonicalise_one(copy, probe) for copy in copies])


def canonicalise_one(problem: Any, probe: Any, originals: Collection[int] = ()) -> Canonical:
    """One scenario. Opaque atoms may bring in the user's own leaves, of which it has copies.

    Such a Parameter counts with its present value. `originals` are the ids of such variables.
    """
    linear = _linear(problem, originals)
    values = [(parameter, current(parameter)) for parameter in linear.parameters()]
    return _read(_with_values(linear, values), probe, {p.id: v[None] for p, v in values}, 1)


def merged(forms: Sequence[Canonical]) -> Canonical:
    """Of one form for each scenario."""
    for number, form in enumerate(forms):
        fields = ("equal", "boolean", "integer", "probe")
        if not all(np.array_equal(getattr(form, f), getattr(forms[0], f)) for f in fields):
            raise ModelError(f"CVXPY gives scenario {number} other rows or columns than scenario 0")
    return replace(forms[0], table=Table.merge([form.table for form in forms]))


def _with_values(problem: Any, values: Samples) -> Any:
    """A copy with constants for parameters."""
    if not values:
        return problem
    constants = {id(parameter): cp.Constant(value) for parameter, value in values}
    constraints = [constraint.tree_copy(constants) for constraint in problem.constraints]
    return cp.Problem(problem.objective.tree_copy(constants), constraints)


def _linear(problem: Any, originals: Collection[int] = ()) -> Any:
    if not problem.is_dcp():
        raise ModelError("the CVXPY problem does not follow the rules of convexity (DCP)")
    to_cones: list[Any] = [Dcp2Cone(), CvxAttr2Constr(reduce_bounds=True)]
    own = to_cones[0].cone_canon_methods
    to_cones[0].cone_canon_methods = own | {sum_largest: _unvalued(own[sum_largest])}
    for reduction in to_cones:
        if originals and any(variable.id in originals for variable in problem.variables()):
            raise ModelError("an atom uses a variable that is not among its arguments")
        problem, _ = reduction.apply(problem)
    for constraint in problem.constraints:
        if not isinstance(constraint, Equality | Inequality | Zero | NonNeg):
            raise ModelError(
                "the CVXPY problem is not linear: it comes down to a constraint of type "
                f"{type(constraint).__name__}"
            )
    return problem


def _unvalued(reduce: Callable[..., Any]) -> Callable[..., Any]:
    """CVXPY fails on the `sum_largest` in a `cvar` if the argument happens to have a value."""

    def reduce_copy(atom: Any, arguments: Sequence[Any], **options: Any) -> Any:
        copy = cp.Variable(arguments[0].shape)
        value, rows = reduce(atom, [copy], **options)
        return value, [*rows, copy == arguments[0]]

    return reduce_copy


def _read(problem: Any, probe: Any, uncertain: Mapping[int, Floats], scenarios: int) -> Canonical:
    to_matrices: Any = ConeMatrixStuffing()
    problem, _ = to_matrices.apply(problem)
    equations, rows, columns = problem.cone_dims.zero, problem.constr_size, problem.x.size

    # Both tensors have a column for each entry of a parameter, and a last one for constants.
    cost = coo_array(problem.q if hasattr(problem, "q") else problem.c)  # c in older CVXPY
    matrix = coo_array(problem.A)
    column, row = np.divmod(matrix.row.astype(np.intp), max(rows, 1))
    row = np.concatenate([np.full(cost.nnz, COST), HEAD + row])
    column = np.concatenate([cost.row, column])
    column[column == columns] = CONSTANT
    entry = np.concatenate([cost.col, matrix.col]).astype(np.intp)
    samples = np.ones((problem.total_param_size + 1, scenarios))
    for parameter in problem.parameters:
        at = problem.param_id_to_col[parameter.id]
        values = uncertain[parameter.id]
        samples[at : at + parameter.size] = values.T.reshape(parameter.size, -1)  # by column
    entry[entry == problem.total_param_size] = -1
    factors = Factors(np.concatenate([cost.data, matrix.data]), entry, samples)

    def flags(indices: Any) -> Bools:
        return np.isin(np.arange(columns), np.array(indices, dtype=np.intp))

    return Canonical(
        table=Table.of(row, column, factors, scenarios),
        equal=np.arange(rows) < equations,
        boolean=flags(problem.x.boolean_idx),
        integer=flags(problem.x.integer_idx),
        probe=problem.var_id_to_col[probe.id] + np.arange(probe.size),
    )
