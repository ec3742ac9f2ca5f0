"""`more.out`: the tree, the subproblems' solutions and the parts of the objective."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TextIO

from domsip.cli.ddsip_vsd.log import candidate_text, strategy
from domsip.io.text import STAMP
from domsip.program import Program
from domsip.report.measurements import faces
from domsip.report.results.result import Result
from domsip.report.text import number, printable
from domsip.solve.node_event import DualEvent, NodeEvent

# The least OUTLEVEL at which each part is written. The tree and the objective always are.
_CANDIDATES, _MULTIPLIERS, _SUBPROBLEMS, _BOXES, _COPY_PRICES = 2, 3, 5, 10, 20


def range_text(program: Program, column: int, lower: float, upper: float) -> str:
    name = printable(program.column_names[column])
    if lower == upper:
        return f"{name} = {number(lower, 10)}"
    return f"{number(lower, 10)} <= {name} <= {number(upper, 10)}"


class MoreOut:
    def __init__(self, file: TextIO, program: Program, level: int) -> None:
        self._file, self._program, self._level = file, program, level
        self._write([f"* {STAMP}"])

    def add(self, event: NodeEvent) -> None:
        self._write(self._node(event))

    def end(self, result: Result) -> None:
        self._write(self._objective(result))

    def _write(self, lines: Iterable[str]) -> None:
        self._file.writelines(line + "\n" for line in lines)

    def _node(self, event: NodeEvent) -> Iterator[str]:
        sign, dual = self._program.objective_sign, event.dual
        bound, fate = number(sign * event.bound, 10), event.fate.replace("_", " ")
        yield f"\nNode {event.id}: depth {event.depth}, bound {bound}, {fate}"
        if dual is not None:
            yield (
                f"  {strategy(event)}: {dual.descent_steps} descent steps, "
                f"{dual.null_steps} null steps, dispersion {number(dual.dispersion)}"
            )
            yield from self._relaxation(dual)
        if self._level >= _CANDIDATES:
            for candidate in event.candidates:
                verdict = (
                    f"{candidate.verdict.replace('_', ' ')}, {candidate_text(candidate, sign)}"
                )
                yield f"  candidate {_listed(candidate.decision)}: {verdict}"
        for at, child in enumerate(event.children):
            part = dual and range_text(self._program, dual.branch_column, *dual.ranges[at])
            yield f"  child {child}: {part}" if part else f"  child {child}"

    def _relaxation(self, dual: DualEvent) -> Iterator[str]:
        if self._level >= _BOXES:
            for column, (lower, upper) in enumerate(zip(dual.lower, dual.upper, strict=True)):
                yield f"  range {range_text(self._program, column, lower, upper)}"
        if self._level >= _MULTIPLIERS:
            for point, multiplier in zip(dual.points, dual.multipliers, strict=True):
                yield f"  multiplier at {number(point, 10)}: {number(multiplier, 10)}"
            if names := [self._program.column_names[column] for column in dual.dualised]:
                yield f"  dualised: {printable(' '.join(names))}"
        if self._level >= _SUBPROBLEMS:
            for scenario, copy in enumerate(dual.copies):
                bound = number(dual.scenario_bounds[scenario], 10)
                yield (
                    f"  scenario{scenario + 1}: bound {bound}, "
                    f"outcome {number(dual.outcomes[scenario], 10)}, first stage {_listed(copy)}"
                )
                if self._level >= _COPY_PRICES and dual.dualised:
                    yield f"    multipliers of its copy: {_listed(dual.copy_prices[scenario])}"

    def _objective(self, result: Result) -> Iterator[str]:
        program, sign = self._program, self._program.objective_sign
        if result.decision is None or result.mean is None:
            return
        terms = zip(program.column_names, sign * program.objective, result.decision, strict=False)
        parts = [(printable(name), cost, value) for name, cost, value in terms if cost]
        if program.expectation_weight:
            parts.append(("expected outcome", program.expectation_weight, result.mean))
        own = [face for term in program.terms for face in faces(term)]
        for face, measured in zip(own, result.measures, strict=False):
            parts.append((face.name, sign * face.gain, measured.value))
            parts += [("constant", sign * face.constant, 1)] * bool(face.constant)
        if program.objective_offset:
            parts.append(("constant", sign * program.objective_offset, 1))
        yield "\nComposition of the objective (coefficient, value, product)"
        for name, cost, value in parts:
            yield f"  {name:<20} {_listed((cost, value, cost * value))}"
        yield f"  {'total':<20} {number(result.objective, 10)}"
        for slack in result.dominance:
            yield f"\nDominance at order {slack.order} (benchmark point, risk, risk allowed)"
            for row in zip(slack.points, slack.risk, slack.allowed, strict=True):
                yield f"  {_listed(row)}"


def _listed(values: Iterable[float]) -> str:
    return " ".join(number(value, 10) for value in values)
