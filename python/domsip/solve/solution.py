"""What the core says during a run and after it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import Enum
from typing import Any

from domsip.kinds import Kind
from domsip.pickles import Stored
from domsip.program import Floats


class Status(Kind):
    """How a run ended. A status equals its string.

    Attributes:
        OPTIMAL: The decision is proved to be the best, within the gap.
        INFEASIBLE: It is proved that no decision is acceptable. `Result.explain` says why.
        UNBOUNDED: Acceptable decisions make the objective arbitrarily good.
        TIME_LIMIT: The time ran out. As after any stop, the bound and any decision are valid.
        NODE_LIMIT: The limit on nodes was reached.
        INTERRUPTED: Ctrl-C or the callback ended the run.
        STALLED: Nothing is left to branch on, and the gap is still open.

    Example:
        >>> ds.Status.TIME_LIMIT == "time_limit"
        True
    """

    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    TIME_LIMIT = "time_limit"
    NODE_LIMIT = "node_limit"
    INTERRUPTED = "interrupted"
    STALLED = "stalled"

    __repr__ = Enum.__repr__


class Method(Kind):
    """A method that is asked for, or that answered."""

    AUTO = "auto"  # is only asked for
    BRANCH_AND_CUT = "branch_and_cut"  # only answers, for AUTO
    DUAL = "dual"
    EXTENSIVE = "extensive"


class Phase(Kind):
    """What a run is doing."""

    SEARCH = "search"
    CHECK = "check"  # of a decision
    EXTENSIVE = "extensive"  # solving the deterministic equivalent
    POLISH = "polish"


def relative_gap(objective: float | None, bound: float | None) -> float | None:
    """The distance from the bound to the objective, over the objective; None if not finite."""
    if objective is None or bound is None or not math.isfinite(objective - bound):
        return None
    if objective == bound:
        return 0.0
    return abs(objective - bound) / abs(objective) if objective else None


@dataclass(frozen=True)
class Progress(Stored):
    """A moment of a run, as the `callback` of `Problem.solve` sees it.

    Attributes:
        phase: What the run is doing: "search", "check" for the test of a decision, "extensive" for
            the deterministic equivalent, or "polish".
        seconds: The wall time so far.
        nodes: The number of nodes processed so far.
        open_nodes: The number of nodes that wait.
        objective: That of the best decision so far, in the sense of your model, or None.
        bound: A value that no acceptable decision beats, or None while none is known.
        scenarios_done: How many scenarios of the batch under way are solved.
        scenarios_total: How many scenarios that batch has.

    Example:
        >>> stock = ds.Variable(integer=True, bounds=[0, 10], name="stock")
        >>> short = ds.Variable(nonneg=True, name="short")
        >>> first = ds.FirstStage([stock], cost=2 * stock)
        >>> day = ds.Scenario(5 * short, [stock + short >= ds.Uncertain([2, 4, 6, 8])])
        >>> budget = ds.Dominance(ds.Benchmark([15, 20, 30], [0.6, 0.2, 0.2]))
        >>> problem = ds.Problem(ds.Minimize(2 * stock), first, day, budget)
        >>> def good_enough(progress):
        ...     return progress.gap is not None and progress.gap <= 0.05
        >>> problem.solve(callback=good_enough).objective
        8.0
    """

    phase: Phase
    seconds: float
    nodes: int
    open_nodes: int
    objective: float | None
    bound: float | None
    scenarios_done: int
    scenarios_total: int

    @property
    def gap(self) -> float | None:
        """The ratio |objective - bound| / |objective|, or None where that is no finite number."""
        return relative_gap(self.objective, self.bound)

    def _upgrade(self, fields: dict[str, Any], format: int) -> None:
        fields["phase"] = Phase(fields["phase"])


@dataclass(frozen=True, eq=False)
class Solution(Stored):
    """The answer to a `Program`, in its terms: a minimum, and outcomes that are costs."""

    status: Status
    method: Method  # the one that answered
    objective: float  # +inf without a decision, -inf if unbounded
    bound: float  # -inf if none is known, +inf if infeasible
    decision: Floats | None
    # Costs of the recourse found: f(x) if polished, else no less than f(x). A recourse that is
    # unbounded costs -inf. A scenario of probability zero may have +inf (no recourse) or NaN.
    outcomes: Floats | None
    recourse: Floats | None  # (L, second-stage columns); rows of NaN where there is none
    polished: bool
    seconds: float
    polish_seconds: float  # the part of `seconds` spent polishing
    nodes: int
    lp_solves: int
    mip_solves: int
    history: Floats  # rows of seconds, objective and bound
    notes: tuple[str, ...]  # what the user should know, such as a start that was refused
    statistics: tuple[dict[str, object], ...] = ()  # a row for each part of the solver
    quantities: Floats | None = None  # (Q, L): the outcomes of the program's other quantities

    def _upgrade(self, fields: dict[str, Any], format: int) -> None:
        fields["method"] = Method(fields["method"])


@dataclass(frozen=True, eq=False)
class Recourse:
    """The best reaction to one decision in every scenario."""

    first_stage_feasible: bool
    outcomes: Floats  # f(x): +inf where there is no recourse, -inf where it is unbounded
    values: Floats  # (L, second-stage columns); rows of NaN where there is none
    quantities: Floats | None = None  # as in `Solution`
