"""Keeps one output that fails from costing the run, or the other outputs."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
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
            is_news = name not in self.failures and not isinstance(error, BrokenPipeError)
            self.failures.setdefault(name, error)
            if is_news:
                cause = error if isinstance(error, InputError | OSError) else repr(error)
                with suppress(OSError):
                    warn([f"{name} failed, and the rest is still written: {cause}"])

    def warn(self, notes: Iterable[str]) -> None:
        with self.writing("standard error"):
            warn(notes)

    def finish(self) -> None:
        for error in self.failures.values():
            raise error
