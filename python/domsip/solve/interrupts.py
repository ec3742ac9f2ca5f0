"""Ctrl-C as a request to stop, where an exception would lose a result or strand other ranks."""

from __future__ import annotations

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


class Interrupt:
    """A handler of SIGINT that only takes note. An `Event` has a lock, which a handler must not."""

    requested = False

    def __call__(self, *_: object) -> None:
        self.requested = True


@contextmanager
def held_interrupts() -> Iterator[Interrupt]:
    """Records Ctrl-C instead of raising it. Nested blocks share one record.

    A handler of the user's own is left in place.
    """
    handler = _handler()
    interrupt = handler if isinstance(handler, Interrupt) else Interrupt()
    if handler is not signal.default_int_handler:
        yield interrupt
        return
    signal.signal(signal.SIGINT, interrupt)
    try:
        yield interrupt
    finally:
        signal.signal(signal.SIGINT, handler)


@contextmanager
def heeded_interrupts() -> Iterator[None]:
    """Lets Ctrl-C raise again, for a step within `held_interrupts` that may take long."""
    handler = _handler()
    if not isinstance(handler, Interrupt):
        yield
        return
    try:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        yield
    except KeyboardInterrupt:
        handler.requested = True
        raise
    finally:
        signal.signal(signal.SIGINT, handler)


def _handler() -> object:
    """None off the main thread, which signals never reach."""
    on_main_thread = threading.current_thread() is threading.main_thread()
    return signal.getsignal(signal.SIGINT) if on_main_thread else None
