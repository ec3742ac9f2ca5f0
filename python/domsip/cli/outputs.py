"""Keeps one output that fails from costing the run, or the other outputs."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress

from domsip.cli.exits import warn
from domsip.errors import InputError


class Outputs:
    """A block that raises gives its output up. The first such error is raised again by `finish`."""

    def __init__(self) -> None:
        self.failures: dict[str, Exception] = {}

    @contextmanager
    def writing(self, name: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            self.give_up(name, error)

    def give_up(self, name: str, error: Exception) -> None:
        if self.failures.setdefault(name, error) is error and not isinstance(
            error, BrokenPipeError
        ):
            cause = error if isinstance(error, InputError | OSError) else repr(error)
            with suppress(OSError):
                warn([f"{name} failed, and the rest is still written: {cause}"])

    def finish(self) -> None:
        for error in self.failures.values():
            raise error
