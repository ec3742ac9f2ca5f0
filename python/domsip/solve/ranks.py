"""Keeps the ranks of a communicator in step, so that what fails on one ends all of them.

Without a communicator these blocks do nothing, and mpi4py is not imported.
"""

from __future__ import annotations

import pickle
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from typing import TYPE_CHECKING, Any

from domsip.errors import SolverError
from domsip.solve.interrupts import held_interrupts

if TYPE_CHECKING:
    from mpi4py.MPI import Intracomm

PIECE_BYTES = 1 << 26  # MPI counts in 32 bits, so longer messages go in pieces

_SPIN_SECONDS = 5e-4  # less slows short batches; more starves ranks that share a core
_LONGEST_NAP = 2e-3


def in_step(comm: Any) -> AbstractContextManager[object]:
    """Around a series of `together` blocks: Ctrl-C between two would take one rank out."""
    return nullcontext() if comm is None else held_interrupts()


@contextmanager
def together(comm: Any) -> Iterator[None]:
    """A block that every rank enters. If it raises on any rank, it raises on all."""
    if not hasattr(comm, "Ibarrier"):
        yield
        return
    try:
        yield
    except BaseException as error:
        _exchange(comm, error)
        raise
    failure = _exchange(comm, None)
    if failure is not None:
        raise failure


@contextmanager
def or_abort(comm: Intracomm) -> Iterator[None]:
    """For the steps that carry the news of a failure. If they fail, only an abort ends the wait."""
    try:
        yield
    except BaseException:
        try:
            traceback.print_exc()
        finally:
            comm.Abort(1)
        raise


def broadcast(comm: Intracomm, thing: Any) -> Any:
    """Gives every rank rank 0's object, of any size."""
    with together(comm):
        data: bytes | bytearray = b"" if comm.rank else pickle.dumps(thing, protocol=5)
    with or_abort(comm):
        size = comm.bcast(len(data))
    with together(comm):
        data = bytearray(size) if comm.rank else data
    with or_abort(comm):
        for piece in pieces(data):
            comm.Bcast(piece)
    with together(comm):
        return pickle.loads(data) if comm.rank else thing


def pieces(message: bytes | bytearray) -> list[memoryview]:
    """Views of the message, of which there is at least one."""
    whole = memoryview(message)
    return [whole[at : at + PIECE_BYTES] for at in range(0, len(whole) or 1, PIECE_BYTES)]


def wait(done: Callable[[], bool]) -> None:
    """Naps for a small share of the time waited. MPI's own waits would hold a core throughout."""
    start = time.perf_counter()
    while not done():
        waited = time.perf_counter() - start
        if waited > _SPIN_SECONDS:
            time.sleep(min(waited / 32, _LONGEST_NAP))


def _exchange(comm: Intracomm, error: BaseException | None) -> BaseException | None:
    """Tells every rank of this one's error, and returns the first that any rank had."""
    with held_interrupts(), or_abort(comm):
        wait(comm.Ibarrier().Test)
        errors = comm.allgather(None if error is None else _packed(error))
    for rank, packed in enumerate(errors):
        if packed is not None:
            found = _unpacked(*packed)
            found.add_note(f"on rank {rank}")
            return found
    return None


def _packed(error: BaseException) -> tuple[bytes, str]:
    """The text stands in where the error cannot be pickled, or its class is unknown."""
    data = b""
    with suppress(Exception):
        data = pickle.dumps(error)
    text = traceback.format_exception_only(error)[0].strip()
    return data if len(data) < 1 << 20 else b"", text[:1000]


def _unpacked(data: bytes, text: str) -> BaseException:
    with suppress(Exception):
        if isinstance(error := pickle.loads(data), BaseException):
            return error
    return SolverError(text)
