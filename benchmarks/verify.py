"""Checks a solver's answer against the program's arrays, with NumPy alone."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from scipy.sparse import csr_array

from domsip.program import Floats, Program, RiskTerm, Slot, Target

FEASIBILITY = 1e-5  # relative to one plus the size of a row's terms
CHUNK = 1000  # scenarios at a time


def fault_of(
    program: Program, decision: Floats, recourse: Floats, objective: float, tolerance: float
) -> str | None:
    """What is wrong with the answer. Outcomes may be `tolerance * max|d|` too high."""
    probability = program.scenarios.probability
    kept = np.flatnonzero(probability)
    outcomes = np.empty(len(kept))
    for start in range(0, len(kept), CHUNK):
        chunk = kept[start : start + CHUNK]
        points = np.hstack([np.tile(decision, (len(chunk), 1)), recourse[chunk]])
        outcomes[start : start + CHUNK] = _outcomes(
            program, program.scenarios.values[chunk], points
        )
    if np.isnan(outcomes).any():
        return f"infeasible in {program.scenarios.name(kept[np.isnan(outcomes)][0])}"

    for target in program.targets:
        lowered = outcomes - tolerance * np.abs(target.values).max()
        if not _dominates(lowered, probability[kept], target):
            return f"the outcomes do not dominate at order {target.order}"
    first = program.first_columns
    amounts = [outcomes] + [
        own.coefficients[:first] @ decision + recourse[kept] @ own.coefficients[first:] + own.offset
        for own in program.quantities  # the generated ones are not random
    ]

    def total(terms: Iterable[RiskTerm]) -> float:
        return sum(_value(t, amounts[t.quantity], probability[kept], tolerance) for t in terms)

    for limit in program.requirements:
        if total(limit.terms) > min(limit.upper + tolerance * abs(limit.upper), 1e300):
            return f"the limit on {limit.terms[0].name} is broken"
    actual = program.objective @ decision + program.objective_offset + total(program.terms)
    actual += program.expectation_weight * (outcomes @ probability[kept])
    # A peer's outcome columns only bound its recourse costs, so they may overstate the objective.
    if actual > objective + 1e-6 * abs(objective) + 1e-9:
        return f"the objective is {actual:.9g}, not {objective:.9g}"
    return None


def _value(term: RiskTerm, amounts: Floats, probability: Floats, tolerance: float) -> float:
    """With its weight. Dominance is worth 0 or infinity."""
    lowered = amounts - tolerance * np.abs(term.target.values if term.target else amounts).max()
    if term.target:
        return 0.0 if _dominates(lowered, probability, term.target) else np.inf
    order = np.argsort(-amounts)
    tail = np.diff(np.minimum(np.cumsum(probability[order]), 1 - term.level), prepend=0)
    values = {
        "expectation": probability @ amounts,
        "worst": amounts.max(),
        "cvar": tail @ amounts[order] / tail.sum(),
        "exceedance": probability @ (lowered > term.threshold),
    }
    return term.weight * float(values[term.measure])


def _outcomes(program: Program, values: Floats, points: Floats) -> Floats:
    """The cost of each point in its scenario, and NaN where the point is infeasible."""
    table = program.scenarios

    def realised(core: Floats, places: np.ndarray, *slots: Slot) -> Floats:
        data = np.tile(core, (len(points), 1))
        chosen = np.isin(table.slot, slots)
        data[:, places[chosen]] = values[:, chosen]
        return data

    activity, size = points @ program.matrix.T, 1 + np.abs(points) @ abs(program.matrix).T
    if (entry := table.slot == Slot.MATRIX).any():
        rows, columns = table.row[entry], table.column[entry]
        change = (values[:, entry] - program.matrix[rows, columns]) * points[:, columns]
        shape = len(rows), len(program.row_lower)
        activity += change @ csr_array((np.ones(len(rows)), (range(len(rows)), rows)), shape)

    row_lower = realised(program.row_lower, table.row, Slot.ROW_LOWER, Slot.ROW_BOTH)
    row_upper = realised(program.row_upper, table.row, Slot.ROW_UPPER, Slot.ROW_BOTH)
    lower = realised(program.column_lower, table.column, Slot.COLUMN_LOWER)
    upper = realised(program.column_upper, table.column, Slot.COLUMN_UPPER)
    errors = np.hstack(
        [
            np.maximum(row_lower - activity, activity - row_upper) / size,
            np.maximum(lower - points, points - upper),
            np.abs(points - points.round())[:, program.integer],
        ]
    )
    offset = realised(np.array([program.cost_offset]), 0 * table.row, Slot.COST_OFFSET)[:, 0]
    costs = (realised(program.cost, table.column, Slot.COST) * points).sum(axis=1) + offset
    return np.where((errors <= FEASIBILITY).all(axis=1), costs, np.nan)


def _dominates(outcomes: Floats, probability: Floats, target: Target) -> bool:
    ours = _risk(outcomes, probability, target)
    theirs = _risk(target.values, target.probability, target)
    margin = 1e-6 if target.order == 1 else 1e-12 * np.abs(target.values).max()
    return bool((ours <= theirs + margin).all())


def _risk(values: Floats, probability: Floats, target: Target) -> Floats:
    """P[v > d] at order 1 and E[(v - d)+] at order 2, at each point d of the target."""
    order = np.argsort(-values)
    above = np.searchsorted(-values[order], -target.values)
    mass = np.append(0, np.cumsum(probability[order]))[above]
    total = np.append(0, np.cumsum((probability * values)[order]))[above]
    return mass if target.order == 1 else total - mass * target.values
