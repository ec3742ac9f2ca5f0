"""Where a maximum may stand.

A maximum becomes a column that lies above its pieces. That is exact only where a larger value
of the column never helps: with a coefficient that is not negative, in what is minimised or
bounded from above. A minimum is a negated maximum.
"""

from __future__ import annotations

import numpy as np

from domsip.errors import ModelError
from domsip.model.algebra import nodes
from domsip.model.algebra.terms import COLUMN, ROW, SOURCE, Terms
from domsip.model.algebra.values import NoValueError, Values

_RULE = (
    "pos, neg, abs, norm, max and maximum are convex, min and minimum are concave, and a negative "
    "factor turns one into the other. Anything else is not linear and needs boolean variables"
)
_ROUNDING = 1e-12  # of a sum of coefficients that cancel


def require_convex(terms: Terms, demand: str, values: Values | None = None) -> None:
    """Raises `demand` unless convex. Without `values`, what has no value yet is let through."""
    chosen = [isinstance(unknown, nodes.Maximum) for unknown, _ in terms.sources]
    if not any(chosen):
        return
    terms = terms.select(np.array(chosen))
    try:
        factors = (values or Values()).coefficients(terms)
    except NoValueError:
        if values is None:
            return
        raise
    numbers: dict[object, int] = {}
    helper = np.array([numbers.setdefault(unknown, len(numbers)) for unknown, _ in terms.sources])
    places = np.stack([terms.index[ROW], helper[terms.index[SOURCE]], terms.index[COLUMN]])
    distinct, entry = np.unique(places, axis=1, return_inverse=True)
    entry = entry.ravel()
    least, varying, samples = factors.add_up(entry, distinct.shape[1])
    least[varying] = samples.min(axis=1, initial=np.inf)
    magnitude = np.bincount(entry, np.abs(factors.scale), len(least))
    if (least < -_ROUNDING * magnitude).any():
        raise ModelError(f"{demand}: {_RULE}")
