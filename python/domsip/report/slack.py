"""How outcomes stand against a benchmark, point by point."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from domsip import _core
from domsip.pickles import Stored
from domsip.program import Bools, Floats, Program, RiskTerm, Target

_NUDGE = 10  # tolerances by which the points are lowered to see which the outcomes press on
_ROUNDING = 1e-9  # in a probability
_SUM_ROUNDING = 1e-13  # as a share of an expected excess


@dataclass(frozen=True, eq=False, repr=False)
class Slack(Stored):
    """How the outcomes stand against one benchmark, at each of its points.

    `Result.dominance` and `Evaluation.dominance` hold these. Risk is the probability of an outcome
    worse than the point at order 1, and the expected amount by which it is worse at order 2.

    Attributes:
        order: The order of dominance, 1 or 2.
        satisfied: Whether the outcomes dominate the benchmark.
        points: The benchmark's values, in its order. The arrays below follow them.
        probability: The benchmark's probabilities.
        risk: The risk of the outcomes.
        allowed: The benchmark's own risk.
        slack: The difference `allowed - risk`.
        binding: Whether lowering the point a little would break it or, at order 1, a positive
            allowance is used up. The worst point binds only if an outcome reaches it.
        violated: Whether the point is broken, beyond the tolerance.
        outcome: What the `outcome` of the `Dominance` is called, after its variables. It is None
            for the cost or profit of the stages.

    Example:
        >>> stock = ds.Variable(integer=True, bounds=[0, 10], name="stock")
        >>> short = ds.Variable(nonneg=True, name="short")
        >>> first = ds.FirstStage([stock], cost=2 * stock)
        >>> day = ds.Scenario(5 * short, [stock + short >= ds.Uncertain([2, 4, 6, 8])])
        >>> budget = ds.Dominance(ds.Benchmark([15, 20, 30], [0.6, 0.2, 0.2]))
        >>> problem = ds.Problem(ds.Minimize(2 * stock), first, day, budget)
        >>> (slack,) = problem.evaluate({stock: 5}).dominance
        >>> print(slack.satisfied, slack.points, slack.risk, slack.allowed)
        True [15. 20. 30.] [2.5  1.25 0.  ] [4. 2. 0.]
    """

    order: int
    satisfied: bool
    points: Floats
    probability: Floats
    risk: Floats
    allowed: Floats
    slack: Floats
    binding: Bools
    violated: Bools
    outcome: str | None = None

    def __repr__(self) -> str:
        marked = self.binding if self.satisfied else self.violated
        state = "binding" if self.satisfied else "violated"
        return f"Slack(order {self.order}, {marked.sum()} of {len(marked)} points {state})"


def comparisons(program: Program) -> list[RiskTerm]:
    """Each dominance as a term, in the user's order."""
    sign = program.outcome_sign
    name = "cost" if sign > 0 else "profit"
    found = [RiskTerm(f"order_{t.order}", target=t, name=name, sign=sign) for t in program.targets]
    for requirement in program.requirements:
        if any(term.target for term in requirement.terms):
            found.insert(requirement.place, *requirement.terms)
    return found


def measure_slack(
    costs: Floats, probability: Floats, target: Target, sign: int, outcome: str | None = None
) -> Slack:
    """Compares costs of positive probability with a target. `sign` turns the points back."""
    satisfied = _core.dominates(costs, probability, target)
    allowed = _allowed(target)
    tolerated = _core.dominance_slack(costs, probability, target, 1)
    slack = tolerated if target.order == 1 else _core.dominance_slack(costs, probability, target)
    rounding = _ROUNDING if target.order == 1 else _SUM_ROUNDING * allowed
    violated = (tolerated < -rounding) & (not satisfied)
    # The worst point allows no risk, so it never has slack: it binds only if an outcome reaches it.
    binding = _core.dominance_slack(costs, probability, target, -_NUDGE) < -rounding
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
        outcome=outcome,
    )


def expected_excess(costs: Floats, probability: Floats, levels: Floats) -> Floats:
    """E[(cost - level)+] at each level."""
    grid = Target(levels, np.full(len(levels), 1 / len(levels)), 2)
    return _allowed(grid) - _core.dominance_slack(costs, probability, grid)


def _allowed(target: Target) -> Floats:
    """The benchmark's own risk, which is the slack of an outcome that carries none."""
    return _core.dominance_slack(np.array([-np.inf]), np.ones(1), target)
