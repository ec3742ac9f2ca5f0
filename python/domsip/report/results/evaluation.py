"""What `evaluate` returns."""

from __future__ import annotations

import numpy as np

from domsip.layout import Layout
from domsip.program import Floats, Program
from domsip.report import summary
from domsip.report.measurements import Measurement
from domsip.report.results.reported import ReportedPlan
from domsip.report.slack import Slack
from domsip.report.text import Block, number
from domsip.solve.solution import Recourse


class Evaluation(ReportedPlan):
    """What `Problem.evaluate` returns: a given decision, with the best recourse in each scenario.

    It has the values, statistics, tables and plots of a `Result`. Print it for a summary.

    Example:
        >>> stock = ds.Variable(integer=True, bounds=[0, 10], name="stock")
        >>> short = ds.Variable(nonneg=True, name="short")
        >>> first = ds.FirstStage([stock], cost=2 * stock)
        >>> day = ds.Scenario(5 * short, [stock + short >= ds.Uncertain([2, 4, 6, 8])])
        >>> budget = ds.Dominance(ds.Benchmark([15, 20, 30], [0.6, 0.2, 0.2]))
        >>> problem = ds.Problem(ds.Minimize(2 * stock), first, day, budget)
        >>> today = problem.evaluate({stock: 3})
        >>> print(today.objective, today.outcomes, today.feasible, today.acceptable)
        6.0 [ 6. 11. 21. 31.] True False
    """

    def __init__(
        self, program: Program, decision: Floats, recourse: Recourse, layout: Layout
    ) -> None:
        super().__init__(
            program, layout, decision, recourse.outcomes, recourse.values, recourse.quantities
        )
        self._first_stage_feasible = recourse.first_stage_feasible

    @property
    def objective(self) -> float:
        """The problem's objective at this decision."""
        assert self._decision is not None
        return self._program.objective_sign * self._measured.objective(self._decision) + 0.0

    @property
    def feasible(self) -> bool:
        """Whether the decision meets the first stage and leaves recourse in every scenario."""
        return self._first_stage_feasible and np.inf not in self._possible()[0]

    @property
    def acceptable(self) -> bool:
        """Whether the decision is feasible, dominates every benchmark and meets every limit."""
        checks: list[Slack | Measurement] = [*self.dominance, *self.measures]
        return self.feasible and all(check.satisfied for check in checks)

    def __repr__(self) -> str:
        return (
            f"Evaluation(acceptable={self.acceptable}, objective={number(self.objective)}, "
            f"mean={number(self.mean)})"
        )

    def _summary(self) -> list[Block]:
        program = self._program
        faults = []
        if not self._first_stage_feasible:
            faults.append("it breaks a constraint, bound or integrality of the first stage")
        stranded = np.flatnonzero((self._costs == np.inf) & (self.probability > 0))
        if len(stranded):
            names = summary.listed(program.scenarios.name, stranded.tolist())
            faults.append(f"it leaves no recourse in {names}")
        elif not all(slack.satisfied for slack in self.dominance):
            faults.append(
                f"it does not dominate {'the' if len(self.dominance) == 1 else 'every'} benchmark"
            )
        broken = list(dict.fromkeys(own.place for own in self.measures if not own.satisfied))
        if broken and not len(stranded):
            faults.append(f"it breaks {summary.listed(broken.__getitem__, range(len(broken)))}")
        facts = [
            ("Decision", f"not acceptable: {'; '.join(faults)}" if faults else "acceptable"),
            ("Objective", number(self.objective, 10)),
        ]
        return [Block(facts=facts), *summary.of_plan(self)]
