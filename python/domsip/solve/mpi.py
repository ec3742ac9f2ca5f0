"""Runs one solve on the ranks of an MPI communicator.

Rank 0 searches, and sends each batch of scenario work to the other ranks, which solve their share
and reply. Requests and replies are bytes that only the core understands.
"""

from __future__ import annotations

import pickle
import signal
import threading
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from enum import IntEnum
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from domsip import _core
from domsip.errors import ModelError, SolverError
from domsip.program import Program
from domsip.solve.options import MAX_THREADS, Options, usable_cores
from domsip.solve.run import Callback, core_errors, solve_program
from domsip.solve.solution import Progress, Solution

try:
    from mpi4py import MPI
except (ImportError, RuntimeError) as error:  # RuntimeError: mpi4py found no MPI library
    raise ModelError(
        "running on MPI ranks needs mpi4py and an MPI library: "
        f"pip install mpi4py mpich ({str(error).splitlines()[0]})"
    ) from None

if TYPE_CHECKING:
    from mpi4py.MPI import Intracomm

_SPIN_SECONDS = 5e-4  # less slows short batches; more starves ranks that share a core
_LONGEST_NAP = 2e-3
_SOLVED = b"+"  # begins every reply, but that of a rank that failed, which is empty


class _Tag(IntEnum):
    REQUEST = 1
    CANCEL = 2
    FINISH = 3
    REPLY = 4
    STOP = 5  # each other rank sends exactly one: on Ctrl-C, or else as it leaves


class _RankFailed(Exception):
    """Ends rank 0's search. The rank that failed shares its own error afterwards."""


def world() -> Intracomm:
    return MPI.COMM_WORLD


def solve_on_ranks(
    program: Program, options: Options, comm: Intracomm, callback: Callback | None = None
) -> Solution:
    """Every rank calls this, and gets the same solution or error. Only rank 0 calls back."""
    if not isinstance(comm, MPI.Intracomm):
        raise ModelError(f"comm must be an mpi4py communicator, not {type(comm).__name__}")
    if comm.size == 1:
        return solve_program(program, options, callback)
    with _held_interrupts() as stop:
        _wait(comm.Ibarrier().Test)
        own = comm.Dup()  # keeps our messages apart from the caller's
        try:
            options = _agree(program, options, own)
            solution = None
            with together(own):
                if own.rank == 0:
                    solution = _lead(program, options, own, callback, stop)
                else:
                    _serve(program, options, own, stop)
            shared: Solution = own.bcast(solution)
            return shared
        finally:
            own.Free()


@contextmanager
def together(comm: Intracomm) -> Iterator[None]:
    """A block that every rank enters. If it raises on any rank, it raises on all."""
    try:
        yield
    except BaseException as error:
        _exchange(comm, error)
        raise
    failure = _exchange(comm, None)
    if failure is not None:
        raise failure


def _exchange(comm: Intracomm, error: BaseException | None) -> BaseException | None:
    """Tells every rank of this one's error, and returns the first that any rank had."""
    with _held_interrupts() as stop:
        _wait(comm.Ibarrier().Test)
        errors = comm.allgather(
            _portable(error or (KeyboardInterrupt() if stop.is_set() else None))
        )
    for rank, found in enumerate(errors):
        if isinstance(found, BaseException):
            found.add_note(f"on rank {rank}")
            return found
    return None


def _portable(error: BaseException | None) -> BaseException | None:
    try:
        pickle.loads(pickle.dumps(error))
    except Exception:
        return SolverError(f"{type(error).__name__}: {error}")
    return error


def _agree(program: Program, options: Options, comm: Intracomm) -> Options:
    """Checks that all ranks hold one problem, and shares each host's cores between its ranks."""
    host = MPI.Get_processor_name()
    cores = usable_cores()
    ranks = comm.allgather(((_checksum(program), options.method), host, cores))
    for rank, (problem, _, _) in enumerate(ranks):
        if problem != ranks[0][0]:
            raise ModelError(
                f"rank {rank} has another problem or method than rank 0: "
                "every rank must build the same one, with the same random seed"
            )
    if options.threads is not None:
        return options
    sharing = sum(1 for _, other, theirs in ranks if other == host and theirs & cores)
    return replace(options, threads=min(max(1, len(cores) // sharing), MAX_THREADS))


def _checksum(program: Program) -> int:
    matrix = program.matrix
    parts: list[ArrayLike] = [matrix.data, matrix.indices, matrix.indptr]
    for holder in (program, program.scenarios, *program.targets):
        parts += [v for v in vars(holder).values() if isinstance(v, np.ndarray | int | float)]
    checksum = 0
    for part in parts:
        checksum = zlib.crc32(np.ascontiguousarray(part).data, checksum)
    return checksum


def _lead(
    program: Program,
    options: Options,
    comm: Intracomm,
    callback: Callback | None,
    stop: threading.Event,
) -> Solution | None:
    def on_progress(progress: Progress) -> bool:
        asked = callback is not None and bool(callback(progress))
        return asked or stop.is_set() or comm.Iprobe(MPI.ANY_SOURCE, _Tag.STOP)

    transport = _Transport(comm)
    try:
        with suppress(_RankFailed):
            return solve_program(program, options, on_progress, transport)
        return None
    finally:
        transport.close()


class _Transport:
    """Rank 0's side: see `_core.Transport`."""

    def __init__(self, comm: Intracomm) -> None:
        self._comm = comm
        self._others = range(1, comm.size)
        self._replies: dict[int, bytes] = {}
        self._awaited = 0

    @property
    def size(self) -> int:
        return self._comm.size

    def send(self, request: bytes) -> None:
        self._replies = {}
        self._awaited = len(self._others)
        self._tell_all(_Tag.REQUEST, request)

    def ready(self) -> bool:
        done = self._collect()
        if not all(self._replies.values()):
            raise _RankFailed
        return done

    def cancel(self) -> None:
        self._tell_all(_Tag.CANCEL)

    def receive(self) -> list[bytes]:
        _wait(self.ready)
        return [self._replies[rank].removeprefix(_SOLVED) for rank in self._others]

    def close(self) -> None:
        """Leaves no rank at work and no message under way."""
        self.cancel()
        _wait(self._collect)
        self._tell_all(_Tag.FINISH)
        for rank in self._others:
            self._comm.Recv(bytearray(), rank, _Tag.STOP)

    def _tell_all(self, tag: _Tag, message: bytes = b"") -> None:
        MPI.Request.Waitall([self._comm.Isend(message, rank, tag) for rank in self._others])

    def _collect(self) -> bool:
        status = MPI.Status()
        while self._awaited and self._comm.Iprobe(MPI.ANY_SOURCE, _Tag.REPLY, status):
            self._replies[status.source] = _read(self._comm, status)
            self._awaited -= 1
        return not self._awaited


def _serve(program: Program, options: Options, comm: Intracomm, stop: threading.Event) -> None:
    """Answers rank 0 until it finishes, which it does as soon as a reply reports a failure."""
    status = MPI.Status()
    stopping: MPI.Request | None = None
    server: _core.Server | None = None
    failure: BaseException | None = None

    def has_message() -> bool:
        nonlocal stopping
        if stop.is_set() and stopping is None:
            stopping = comm.Isend(b"", 0, _Tag.STOP)
        return comm.Iprobe(0, MPI.ANY_TAG, status)

    def answer(request: bytes) -> bytes:
        nonlocal server, failure
        try:
            with core_errors():
                server = server or _core.Server(program, options, comm.rank, comm.size)
                # During a request, the only message that can come is the one that cancels it.
                return _SOLVED + server.serve(request, has_message)
        except BaseException as error:
            failure = error
            return b""

    while True:
        _wait(has_message)
        tag, request = status.tag, _read(comm, status)
        if tag == _Tag.FINISH:
            break
        if tag == _Tag.REQUEST:
            _wait(comm.Isend(answer(request), 0, _Tag.REPLY).Test)
    (stopping or comm.Isend(b"", 0, _Tag.STOP)).Wait()
    if failure is not None:
        raise failure


def _read(comm: Intracomm, status: MPI.Status) -> bytes:
    message = bytearray(status.Get_count(MPI.BYTE))
    comm.Recv(message, status.source, status.tag)
    return bytes(message)


def _wait(done: Callable[[], bool]) -> None:
    """Naps for a small share of the time waited. MPI's own waits would hold a core throughout."""
    start = time.perf_counter()
    while not done():
        waited = time.perf_counter() - start
        if waited > _SPIN_SECONDS:
            time.sleep(min(waited / 32, _LONGEST_NAP))


@contextmanager
def _held_interrupts() -> Iterator[threading.Event]:
    """Records Ctrl-C instead of raising it, which would strand the other ranks mid-exchange."""
    pressed = threading.Event()
    on_main_thread = threading.current_thread() is threading.main_thread()
    if not on_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield pressed
        return
    signal.signal(signal.SIGINT, lambda *_: pressed.set())
    try:
        yield pressed
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
