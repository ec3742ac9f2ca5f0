"""Solves a series of like programs as a frontier does, and each alone."""

from dataclasses import replace

import numpy as np

from domsip.solve.run import solve_program
from domsip.solve.sequence import Series, halving_order
from solver import risk_checks, risk_models


def _lowered(target, by):
    return target and replace(target, values=target.values - by)


def variants(program, seed, count=5):
    """It tightens, loosens, reweighs or, so that nothing may carry over, changes the costs."""
    rng = np.random.default_rng([seed, 2])
    kind, step = rng.choice(["limits", "limits", "weights", "both", "costs"]), rng.choice([-1, 0.5])
    for k in np.arange(count) - 1:
        changed, by = program, k * step
        if kind in ("limits", "both"):
            requirements = tuple(
                replace(
                    own,
                    upper=own.upper - by / 8,
                    terms=tuple(replace(t, target=_lowered(t.target, by)) for t in own.terms),
                )
                for own in program.requirements
            )
            targets = tuple(_lowered(target, by) for target in program.targets)
            changed = replace(changed, targets=targets, requirements=requirements)
        if kind in ("weights", "both"):
            terms = tuple(replace(t, weight=t.weight * (k + 1)) for t in program.terms if k >= 0)
            slopes = program.objective + k * (np.arange(program.first_columns) == 0)
            changed = replace(changed, terms=terms, objective=slopes)
        if kind == "costs":
            changed = replace(changed, cost=program.cost * (1 + k / 4))
        yield changed


def faults_of_series(case, options):
    if isinstance(case, risk_models.RiskModel):
        program = risk_checks.as_program(case, np.ones(len(case.quantities)))
    else:
        program = case.plain
    programs, series = list(variants(program, case.seed)), Series()
    for place in halving_order(len(programs)):
        inherited, start = series.inheritance(place, programs[place])
        warm = solve_program(programs[place], replace(options, start=start), inherited=inherited)
        series.add(place, programs[place], warm)
        cold = solve_program(programs[place], replace(options, gap=0))
        if cold.status in ("optimal", "infeasible", "unbounded"):
            claims = warm.status, warm.objective, warm.bound, options.gap
            for fault in risk_checks.faults_of_claims(cold.objective, *claims):
                yield f"at point {place} of a frontier, {fault}"
            if warm.status not in (cold.status, "time_limit"):
                yield f"point {place} of a frontier is {warm.status}, and alone {cold.status}"
