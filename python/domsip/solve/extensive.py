"""The deterministic equivalent as arrays, for writers and for other solvers."""

from __future__ import annotations

from dataclasses import dataclass

from scipy.sparse import csr_array

from domsip import _core
from domsip.program import Bools, Floats, Program
from domsip.solve.run import core_errors


@dataclass(frozen=True, eq=False)
class ExtensiveForm:
    """Minimise cost'z + offset, in the program's units and with no dominance tolerance.

    Columns: the first stage; for each scenario of positive probability, its recourse and then its
    outcome; last the measures' own columns. Rows: the first stage; for each such scenario,
    its second-stage rows and then the row that defines its outcome; last the measures' rows.
    """

    matrix: csr_array
    row_lower: Floats
    row_upper: Floats
    column_lower: Floats
    column_upper: Floats
    integer: Bools
    cost: Floats
    offset: float


def extensive_form(program: Program) -> ExtensiveForm:
    """Builds the equivalent, or raises `ModelError` first if it would not fit in memory."""
    with core_errors(program):
        fields = _core.extensive_form(program)
    parts = fields.pop("value"), fields.pop("index"), fields.pop("start")
    shape = len(fields["row_lower"]), len(fields["cost"])
    return ExtensiveForm(matrix=csr_array(parts, shape=shape), **fields)
