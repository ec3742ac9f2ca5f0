"""The range check on numeric options."""

import math
from numbers import Integral

from domsip.errors import ModelError


def require_number(name: str, value: float, kind: type, least: float, most: float) -> None:
    """Raises `ModelError` unless the value is of this kind and within these limits."""
    if isinstance(value, kind) and least <= value <= most:
        return
    what = "a whole number" if kind is Integral else "a number"
    if most < math.inf:
        what += f" from {least} to {most}"
    elif least > -math.inf:
        what += f" of at least {least}"
    raise ModelError(f"{name} must be {what}, not {value!r}")
