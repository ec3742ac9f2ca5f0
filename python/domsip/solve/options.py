"""What a run may be told."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from numbers import Integral, Real

from domsip.errors import ModelError
from domsip.program import Floats
from domsip.solve.dual_options import DualOptions

METHODS = ("auto", "dual", "extensive")
MAX_THREADS = 1024


@dataclass(frozen=True, eq=False)
class Options:
    method: str = "auto"
    gap: float = 1e-4  # relative to the objective
    absolute_gap: float = 0.0
    time_limit: float | None = None  # seconds of wall time
    node_limit: int | None = None
    threads: int | None = None  # None: every core that the process may use
    polish: bool = True
    start: Floats | None = None  # a first-stage decision, checked before it is used
    keep_recourse: bool = True  # False saves the (L, second-stage columns) table
    dual: DualOptions = field(default_factory=DualOptions)

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            raise ModelError(f"method must be one of {', '.join(METHODS)}, not {self.method!r}")
        _require("gap", self.gap, Real, 0, math.inf)
        _require("absolute_gap", self.absolute_gap, Real, 0, math.inf)
        if self.time_limit is not None:
            _require("time_limit", self.time_limit, Real, 0, math.inf)
        if self.node_limit is not None:
            _require("node_limit", self.node_limit, Integral, 0, math.inf)
        if self.threads is not None:
            _require("threads", self.threads, Integral, 1, MAX_THREADS)


def _require(name: str, value: float, kind: type, least: float, most: float) -> None:
    if not isinstance(value, kind) or not least <= value <= most:
        what = "a whole number" if kind is Integral else "a number"
        span = f"of at least {least}" if most == math.inf else f"from {least} to {most}"
        raise ModelError(f"{name} must be {what} {span}, not {value!r}")
