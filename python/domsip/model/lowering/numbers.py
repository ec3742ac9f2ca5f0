"""A vector of numbers, some of which vary with the scenario."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from domsip.model.algebra.terms import Indices
from domsip.program import Bools, Floats

ROUNDING = 1e-11  # relative: what sums of the same terms in another order may differ by


@dataclass(frozen=True, eq=False)
class Numbers:
    value: Floats  # in the first scenario
    varying: Indices
    samples: Floats  # (varying, scenarios)

    @classmethod
    def of(cls, fixed: Floats, varying: Indices, samples: Floats) -> Numbers:
        """Samples replace the fixed values. Those that are the same everywhere become fixed."""
        value = fixed.copy()
        if len(varying):
            value[varying] = samples[:, 0]
            differs = samples.min(axis=1) != samples.max(axis=1)
            if not differs.all():
                varying, samples = varying[differs], samples[differs]
        return cls(value, varying, samples)

    @property
    def scenarios(self) -> int:
        return int(self.samples.shape[1])

    def varies(self) -> Bools:
        return self._places() >= 0

    def take(self, entries: Indices) -> Numbers:
        place = self._places()[entries]
        varying = np.flatnonzero(place >= 0)
        return Numbers(self.value[entries], varying, self.samples[place[varying]])

    def dense(self, entries: Indices) -> Floats:
        """(entries, scenarios), whether they vary or not."""
        part = self.take(entries)
        table = np.repeat(part.value[:, None], self.scenarios, axis=1)
        table[part.varying] = part.samples
        return table

    def scatter(self, places: Indices, size: int) -> Numbers:
        """A longer vector with these numbers at the places, and zero elsewhere."""
        value = np.zeros(size)
        value[places] = self.value
        return Numbers(value, places[self.varying], self.samples)

    def divided(self, divisor: Floats) -> Numbers:
        samples = self.samples / divisor[self.varying, None] + 0.0  # no negative zeros
        return Numbers(self.value / divisor + 0.0, self.varying, samples)

    def less(self, other: Numbers, factor: float = 1.0) -> Numbers:
        """These minus a multiple of others. What cancels but for rounding is zero."""

        def difference(own: Floats, theirs: Floats) -> Floats:
            rest = own - factor * theirs
            return np.where(np.abs(rest) <= ROUNDING * np.abs(own), 0.0, rest)

        varying = np.union1d(self.varying, other.varying)
        samples = difference(self.dense(varying), other.dense(varying))
        return Numbers.of(difference(self.value, other.value), varying, samples)

    def ratio_to(self, other: Numbers) -> float:
        """The positive number of which these are that multiple of the others, or else 0."""
        varying = np.union1d(self.varying, other.varying)
        own, theirs = (np.append(n.value, n.dense(varying)) for n in (self, other))
        if not theirs.any():
            return 0.0
        largest = np.abs(theirs).argmax()
        ratio = float(own[largest] / theirs[largest])
        agrees = np.allclose(own, ratio * theirs, ROUNDING, 1e-15 * abs(own[largest]))
        return ratio if ratio > 0 and agrees else 0.0

    def is_zero(self) -> bool:
        return not self.value.any() and not len(self.varying)

    def mean(self, probability: Floats) -> Floats:
        mean = self.value.copy()
        mean[self.varying] = self.samples @ probability
        return mean

    def holds(self, test: Callable[[Floats], Bools]) -> Bools:
        """Which numbers pass the test in some scenario."""
        passed = test(self.value)
        passed[self.varying] = test(self.samples).any(axis=1)
        return passed

    def _places(self) -> Indices:
        place = np.full(len(self.value), -1, dtype=np.intp)
        place[self.varying] = np.arange(len(self.varying))
        return place
