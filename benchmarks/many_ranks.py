"""What many MPI ranks would give, from one process that plays each of them in turn."""

from __future__ import annotations

import time

from domsip import _core
from domsip.program import Program
from domsip.solve.options import Options

# A modest network. Rank 0 pays for each message, and for all bytes.
SECONDS_PER_MESSAGE = 5e-6
BYTES_PER_SECOND = 1e9


class PlayedRanks:
    """A `_core.Transport` whose ranks get the real requests, and keep their own caches.

    A round is taken to last as long as its slowest rank, plus its time on the network.
    """

    allows_threads = False

    def __init__(self, program: Program, options: Options, size: int) -> None:
        self.size = size
        self.rounds = self.messages = self.bytes = 0
        self.played_seconds = 0.0  # that the rounds took here
        self.parallel_seconds = 0.0  # that they would take
        self._servers = [_core.Server(program, options) for _ in range(size - 1)]
        self._replies: list[bytes] = []
        self._slowest = self._began = self._sent = 0.0

    def send(self, requests: list[bytes]) -> None:
        self._began, self._slowest, self._replies = time.perf_counter(), 0.0, []
        for server, request in zip(self._servers, requests, strict=True):
            start = time.perf_counter()
            self._replies.append(server.serve(request, lambda: False) if request else b"")
            self._slowest = max(self._slowest, time.perf_counter() - start)
        messages, size = 2 * sum(map(bool, requests)), sum(map(len, requests + self._replies))
        self.rounds += 1
        self.messages += messages
        self.bytes += size
        self.parallel_seconds += messages * SECONDS_PER_MESSAGE + size / BYTES_PER_SECOND
        self._sent = time.perf_counter()

    def ready(self) -> bool:
        return True

    def cancel(self) -> None:
        """Every request has been served by now."""

    def receive(self) -> list[bytes]:
        now = time.perf_counter()
        self.played_seconds += now - self._began
        self.parallel_seconds += max(self._slowest, now - self._sent)  # the latter is rank 0's
        return self._replies
