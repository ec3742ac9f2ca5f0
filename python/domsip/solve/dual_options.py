"""Settings that only the dual method uses."""

from dataclasses import dataclass


@dataclass(frozen=True, eq=False)
class DualOptions:
    pass
