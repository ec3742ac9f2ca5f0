"""How outcomes stand against a benchmark, point by point."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from domsip.program import Bools, Floats, Target

_NUDGE = 10  # tolerances by which outcomes are raised to see which points they press on
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False, repr=False)
class Slack:
    """One dominance constraint, at each of its benchmark's points, in the benchmark's order.

    Risk is the probability of an outcome worse than the point (order 1), or the expected amount
    by which the outcome is worse (order 2).
    """

    order: int
    satisfied: bool
    points: Floats
    probability: Floats
    risk: Floats  # of the outcomes
    allowed: Floats  # the benchmark's own risk
    slack: Floats  # allowed - risk
    binding: Bools
    violated: Bools

    def __repr__(self) -> str:
        marked = self.binding if self.satisfied else self.violated
        state = "binding" if self.satisfied else "violated"
        return f"Slack(order {self.order}, {marked.sum()} of {len(marked)} points {state})"


def measure_slack(costs: Floats, probability: Floats, target: Target, sign: int) -> Slack:
    """Compares costs of positive probability with a target. `sign` turns the points back."""
    from domsip import _core

    tolerance = _core.outcome_tolerance(target)
    satisfied = _core.dominates(costs, probability, target)
    allowed = _allowed(target)
    slack = _core.dominance_slack(costs, probability, target)
    violated = (slack < -(_ROUNDING if target.order == 1 else tolerance)) & (not satisfied)
    # The worst point allows no risk, so it never has slack: it binds only if an outcome reaches it.
    nudge = _NUDGE * tolerance or _ROUNDING  # a benchmark of zero has no tolerance
    binding = _core.dominance_slack(costs + nudge, probability, target) < 0
    if target.order == 1:
        binding |= (slack <= _ROUNDING) & (allowed > 0)
    return Slack(
        order=target.order,
        satisfied=satisfied,
        points=sign * target.values + 0.0,
        probability=target.probability.copy(),
        risk=allowed - slack,
        allowed=allowed,
        slack=slack,
        binding=binding & ~violated,
        violated=violated,
    )


def expected_excess(costs: Floats, probability: Floats, levels: Floats) -> Floats:
    """E[(cost - level)+] at each level."""
    from domsip import _core

    grid = Target(levels, np.full(len(levels), 1 / len(levels)), 2)
    return _allowed(grid) - _core.dominance_slack(costs, probability, grid)


def _allowed(target: Target) -> Floats:
    """The benchmark's own risk, which is the slack of an outcome that carries none."""
    from domsip import _core

    return _core.dominance_slack(target.values.min(keepdims=True), np.ones(1), target)
