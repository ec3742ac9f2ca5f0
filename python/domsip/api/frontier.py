"""Solves the points of a frontier."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from domsip.api.sweep import Sweep
from domsip.errors import ModelError
from domsip.model.lowering.lowered import Lowered
from domsip.program import Floats
from domsip.report.results.frontier import Frontier
from domsip.report.results.result import Result
from domsip.solve.run import Inheritance
from domsip.solve.sequence import Series, halving_order
from domsip.solve.solution import Method, Solution, Status

# Also leaves the variables their values.
Solver = Callable[[Lowered, Floats | None, Inheritance], Result]


def trace(sweep: Sweep, solve: Solver, risk: Any, tell: Callable[[str], None]) -> Frontier:
    """After an interrupt, the points that are left have no decision."""
    if risk is not None and (not hasattr(type(risk), "value") or risk.size != 1):
        raise ModelError("risk must be a scalar with a .value, such as ds.cvar(cost, 0.9)")
    sweep.check()
    points, series = sweep.order(), Series()
    results: dict[int, Result] = {}
    risks = np.full(len(points), np.nan)
    with suppress(KeyboardInterrupt):
        for place in halving_order(len(points)):
            point = points[place]
            tell(f"{sweep.name} = {sweep.values[point]} ({len(results) + 1} of {len(points)})")
            with sweep.at(point) as lowered:
                program = series.shared(lowered.program)
                inherited, start = series.inheritance(place, program)
                results[point] = result = solve(replace(lowered, program=program), start, inherited)
                series.add(place, program, result._solution)
                if risk is not None and result.decision is not None:
                    risks[point] = _value_of(risk)
            if result.status == Status.INTERRUPTED:
                break
    if not results:
        raise KeyboardInterrupt
    some = next(iter(results.values()))
    unsolved = Result(some._program, _unsolved(some._solution.method), some._layout)
    shifted = sweep.places[0] if sweep.places else None
    listed = [results.get(point, unsolved) for point in range(len(points))]
    own = None if risk is None else risks
    return Frontier(sweep.name, sweep.values, listed, shifted, own)


def _value_of(risk: Any) -> float:
    value = risk.value
    if value is None or np.size(value) != 1:
        raise ModelError(
            "risk must have one value after a solve: take a measure of this problem's variables, "
            "such as ds.cvar(cost, 0.9)"
        )
    return float(np.ravel(value)[0])


def _unsolved(method: Method) -> Solution:
    return Solution(
        Status.INTERRUPTED,
        method,
        objective=math.inf,
        bound=-math.inf,
        decision=None,
        outcomes=None,
        recourse=None,
        polished=False,
        seconds=0.0,
        polish_seconds=0.0,
        nodes=0,
        lp_solves=0,
        mip_solves=0,
        history=np.empty((0, 3)),
        notes=("The frontier was interrupted before this point.",),
    )
