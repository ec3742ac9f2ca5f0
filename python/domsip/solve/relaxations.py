"""Programs that ask less than a given one, from which a diagnosis learns what cannot be met."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from domsip.program import Program, Quantity, Requirement, RiskTerm, Slot
from domsip.solve.joint import without_objective


def with_only(program: Program, kept: Sequence[Requirement | None]) -> Program:
    """No objective, and only these requirements. None stands for the targets."""
    return replace(
        without_objective(program),
        targets=program.targets if None in kept else (),
        requirements=tuple(filter(None, kept)),
    )


def least_miss(
    program: Program, missed: Requirement | None, kept: Sequence[Requirement | None]
) -> Program:
    """Minimises by how much one requirement is missed, under those that are kept."""
    relaxed = with_only(program, kept)
    terms = [RiskTerm(f"order_{t.order}", target=t) for t in program.targets]
    if missed is not None:
        terms = list(missed.terms)
    if missed is not None and not any(term.target for term in terms):
        linear = relaxed.objective if missed.linear is None else missed.linear
        return replace(
            relaxed, terms=missed.terms, objective=linear, objective_offset=-missed.upper
        )
    relaxed = _with_lowered_copy(with_shift(relaxed, np.inf, 0.0), terms[0].quantity)
    lowered = [Requirement((replace(term, quantity=len(relaxed.quantities)),)) for term in terms]
    return replace(relaxed, requirements=(*relaxed.requirements, *lowered))


def with_shift(program: Program, most: float, cost: float) -> Program:
    """Minimises a new last first-stage column, which has this cost."""
    first, matrix, scenarios = program.first_columns, program.matrix, program.scenarios
    indices = matrix.indices + (matrix.indices >= first)
    shape = matrix.shape[0], matrix.shape[1] + 1
    names = list(program.column_names)
    return replace(
        program,
        first_columns=first + 1,
        matrix=csr_array((matrix.data, indices, matrix.indptr), shape=shape),
        column_lower=np.insert(program.column_lower, first, 0.0),
        column_upper=np.insert(program.column_upper, first, most),
        integer=np.insert(program.integer, first, False),
        cost=np.insert(program.cost, first, cost),
        objective=np.append(program.objective, 1.0),
        scenarios=replace(scenarios, column=scenarios.column + (scenarios.column >= first)),
        column_names=[*names[:first], "shift", *names[first:]],
        quantities=tuple(
            replace(own, coefficients=np.insert(own.coefficients, first, 0.0))
            for own in program.quantities
        ),
        requirements=tuple(
            own if own.linear is None else replace(own, linear=np.append(own.linear, 0.0))
            for own in program.requirements
        ),
    )


def _with_lowered_copy(program: Program, quantity: int) -> Program:
    """Adds a last quantity: this one less the shift."""
    table = program.scenarios
    if quantity:
        source = program.quantities[quantity - 1]
        random = (table.slot == Slot.QUANTITY) & (table.row == quantity)
    else:
        source = Quantity(program.cost, program.cost_offset)
        random = np.isin(table.slot, [Slot.COST, Slot.COST_OFFSET])
    coefficients = source.coefficients.copy()
    coefficients[program.first_columns - 1] = -1.0
    count, number = np.count_nonzero(random), len(program.quantities) + 1
    table = replace(
        table,
        slot=np.append(table.slot, np.full(count, Slot.QUANTITY, dtype=np.int32)),
        row=np.append(table.row, np.full(count, number, dtype=np.int32)),
        column=np.append(table.column, table.column[random]),
        values=np.hstack([table.values, table.values[:, random]]),
    )
    copy = Quantity(coefficients, source.offset)
    return replace(program, scenarios=table, quantities=(*program.quantities, copy))
