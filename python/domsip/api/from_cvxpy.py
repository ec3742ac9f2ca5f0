"""Problems from CVXPY models. Importing this module does not import CVXPY."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from importlib.util import find_spec
from typing import Any

from domsip.api.problem import Problem
from domsip.errors import ModelError
from domsip.model.goals import Dominance, as_dominances


def from_cvxpy(
    problem: Any,
    first_stage: Any,
    scenarios: Mapping[Any, Any] | Iterable[Mapping[Any, Any]],
    dominance: Dominance | Iterable[Dominance] | None = None,
    *,
    probability: Any = None,
    objective: Any = None,
) -> Problem:
    """Turns the mixed-integer linear CVXPY model of one scenario into a two-stage problem.

    Args:
        problem: A `cvxpy.Problem`. Its objective is the outcome: a cost if it is minimised, and a
            profit if it is maximised.
        first_stage: The CVXPY variables that are decided first. All others are recourse.
        scenarios: A dict from each uncertain `cvxpy.Parameter` to its values, with one row for
            each scenario, or a list with one dict of values for each scenario. Other parameters
            are read at each solve.
        dominance: One `Dominance`, a list of them, or None.
        probability: One probability for each scenario. They are equal by default.
        objective: A `cvxpy.Minimize` or `cvxpy.Maximize` that is affine in the first stage. By
            default the expected outcome is optimised.

    Returns:
        A `Problem`, whose `solve` sets the `.value` of the CVXPY variables.

    Raises:
        ModelError: If the model is not mixed-integer linear, or the arguments do not fit it.
        ImportError: If CVXPY is not installed.

    Example:
        >>> import cvxpy as cp
        >>> stock, demand = cp.Variable(nonneg=True), cp.Parameter()
        >>> model = cp.Problem(cp.Minimize(2 * stock + 5 * cp.pos(demand - stock)))
        >>> result = ds.from_cvxpy(model, [stock], {demand: [2, 4, 6, 8]}).solve()
        >>> print(result.objective, stock.value)
        14.5 6.0
    """
    if find_spec("cvxpy") is None:
        raise ImportError("from_cvxpy needs CVXPY: pip install cvxpy")
    from domsip.model.cvxpy_bridge.model import CvxpyModel

    dominances = as_dominances(dominance)
    if any(own._outcome for own in dominances):
        raise ModelError(
            "from_cvxpy cannot take a Dominance with an outcome=, which is an expression of "
            "domsip's own variables"
        )
    return Problem._of(
        CvxpyModel(problem, first_stage, scenarios, dominances, probability, objective)
    )
