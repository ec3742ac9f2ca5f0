"""What a frontier varies: a parameter, or the place of benchmarks."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from domsip.errors import ModelError
from domsip.model.goals import Dominance
from domsip.model.leaves import Parameter
from domsip.model.lowering.lowered import Lowered, Model
from domsip.program import Floats, Program, Target
from domsip.report.slack import comparisons

ALL_BENCHMARKS = "benchmarks"


class Sweep:
    """The points of a frontier, each of which can be made the problem's state."""

    def __init__(
        self, model: Model, lower: Callable[[], Lowered], varied: Any, values: Any
    ) -> None:
        self._lower, self._varied = lower, varied
        self.values = _as_values(values)
        self.places: Sequence[int] | None = None  # of the benchmarks that are shifted
        if isinstance(varied, Dominance) or (isinstance(varied, str) and varied == ALL_BENCHMARKS):
            self.name, self.places = "shift", _places(model, lower().program, varied)
            if self.values.ndim > 1:
                raise ModelError("the shifts of a benchmark must be a list of numbers")
        elif model.has_parameter(varied):
            own = varied._node.name if isinstance(varied, Parameter) else varied.name()
            self.name = own or "parameter"
        elif isinstance(varied, Parameter):
            raise ModelError("the Parameter that is varied does not occur in this problem")
        else:
            raise ModelError(
                "a frontier varies a Parameter or a Dominance of its problem, or "
                f"{ALL_BENCHMARKS!r} to shift them all, not {type(varied).__name__}: the call is "
                "problem.frontier(parameter, values)"
            )

    def order(self) -> list[int]:
        """The points in an order in which neighbours are most alike."""
        if self.values.ndim > 1:
            return list(range(len(self.values)))
        return [int(point) for point in np.argsort(self.values, kind="stable")]

    def check(self) -> None:
        """So that a bad value does not end a frontier halfway."""
        for point in range(len(self.values) * (self.places is None)):
            with self._set(point):
                pass

    @contextmanager
    def at(self, point: int) -> Iterator[Lowered]:
        if self.places is not None:
            lowered = self._lower()
            shift = float(self.values[point])
            yield replace(lowered, program=_shifted(lowered.program, self.places, shift))
            return
        with self._set(point):
            yield self._lower()

    @contextmanager
    def _set(self, point: int) -> Iterator[None]:
        before = self._varied.value
        try:
            self._varied.value = self.values[point]
        except ValueError as error:
            raise ModelError(f"value {point} of the frontier does not fit: {error}") from None
        try:
            yield
        finally:
            self._varied.value = before


def _as_values(values: Any) -> Floats:
    try:
        array = np.array(list(values) if isinstance(values, Iterable) else values, dtype=float)
    except (TypeError, ValueError):
        array = np.array(np.nan)
    if not array.ndim or not len(array) or not np.isfinite(array).all():
        raise ModelError("a frontier takes a list of finite values, such as np.linspace(0, 1, 11)")
    return array


def _places(model: Model, program: Program, varied: Dominance | str) -> list[int]:
    places = list(range(len(comparisons(program))))
    if isinstance(varied, Dominance):
        places = [place for place, own in enumerate(model.dominances) if own is varied]
        if not places:
            raise ModelError("the Dominance must be the very one that the problem was given")
    if not places:
        raise ModelError("the problem has no benchmark to shift: vary a Parameter instead")
    return places


def _shifted(program: Program, places: Sequence[int], shift: float) -> Program:
    """As `Benchmark.shifted` does, in the user's sense."""

    def moved(target: Target | None, place: int, sign: int) -> Any:
        if target is None or place not in places:
            return target
        return replace(target, values=target.values + sign * shift)

    taken = {own.place for own in program.requirements if any(term.target for term in own.terms)}
    free = (place for place in range(len(comparisons(program))) if place not in taken)
    return replace(
        program,
        targets=tuple(moved(own, next(free), program.outcome_sign) for own in program.targets),
        requirements=tuple(
            replace(
                own,
                terms=tuple(
                    replace(term, target=moved(term.target, own.place, term.sign))
                    for term in own.terms
                ),
            )
            for own in program.requirements
        ),
    )
