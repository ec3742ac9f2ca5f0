"""Objectives that add a measure of the cost to its mean, from ddsip's files or from our flags."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from domsip.formats.goal import with_expected_cost
from domsip.program import Program, RiskTerm

# In the order of ddsip's RISKMO.
MEASURES = ("excess", "probability", "semideviation", "worst", "cvar", "quantile")
WITH_TARGET = "excess", "probability"
WITH_LEVEL = "cvar", "quantile"


@dataclass(frozen=True)
class MeanRisk:
    """E[cost] + weight * measure(cost) or, without a weight, the measure alone."""

    measure: str
    weight: float | None
    level: float
    target: float  # in the sense of the files: a profit if they maximise

    def fault(self) -> tuple[str, str] | None:
        """A field that is out of range, and what it must be."""
        if self.weight is not None and not 0 <= self.weight < math.inf:
            return "weight", f"a number of at least 0, not {self.weight:g}"
        if self.measure == "semideviation" and self.weight is not None and self.weight > 1:
            return "weight", f"at most 1 for the semideviation, not {self.weight:g}"
        if self.measure in WITH_LEVEL and not 0 < self.level < 1:
            return "level", f"a number between 0 and 1, not {self.level:g}"
        if self.measure in WITH_TARGET and not math.isfinite(self.target):
            return "target", f"a finite number, not {self.target:g}"
        return None

    def objective_of(self, program: Program) -> Program:
        """The benchmarks stay."""
        sign = program.outcome_sign
        program = with_expected_cost(program)
        if self.weight == 0:
            return program
        weight = 1.0 if self.weight is None else self.weight
        name = "cost" if sign > 0 else "-profit"
        term = RiskTerm(self.measure, 0, weight, self.level, sign * self.target + 0.0, name=name)
        terms = [RiskTerm("expectation", weight=1.0, name=name.lstrip("-"), sign=sign), term]
        if self.measure == "probability":
            terms[1] = replace(term, measure="exceedance", name=name.lstrip("-"), sign=sign)
        if self.measure == "semideviation":
            terms = [RiskTerm("mean_semideviation", weight=1.0, level=weight, name=name)]
        elif self.weight is None:
            terms = terms[1:]
        return replace(program, expectation_weight=0.0, terms=tuple(terms))
