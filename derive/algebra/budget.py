"""Time budgets that work in any thread and on any platform: no signals, no child process."""

import ctypes
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import TypeVar

T = TypeVar("T")
_TICK = 0.02  # seconds between looks at the clock
_REMINDER = 0.25  # a library's bare `except:` can swallow one interruption
_IDLE_TICKS = 25


class OutOfTime(Exception):
    """The work passed its budget."""


@dataclass
class _Budget:
    interruption: type[BaseException]
    deadline: float


class _Watch:
    """One thread watches all budgets, since starting a thread takes longer than judging most statements."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.budgets: dict[int, list[_Budget]] = {}  # of each working thread, from the outermost in
        self._thread: threading.Thread | None = None

    def add(self, worker: int, budget: _Budget) -> None:
        with self.lock:
            self.budgets.setdefault(worker, []).append(budget)
            if self._thread is None or not self._thread.is_alive():
                self._thread = threading.Thread(target=self._run, daemon=True)
                self._thread.start()

    def leave(self, worker: int, depth: int) -> None:
        """Also drops any inner budget that was interrupted before it could leave."""
        with self.lock:
            del self.budgets.get(worker, [])[depth:]
            if not depth:
                self.budgets.pop(worker, None)

    def _run(self) -> None:
        idle = 0
        while True:
            time.sleep(_TICK)
            with self.lock:
                idle = 0 if self.budgets else idle + 1
                if idle > _IDLE_TICKS:
                    self._thread = None
                    return
                now = time.monotonic()
                for worker, budgets in self.budgets.items():
                    if late := next((budget for budget in budgets if budget.deadline < now), None):
                        late.deadline = now + _REMINDER
                        signal = ctypes.py_object(late.interruption)
                        ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(worker), signal)


_WATCH = _Watch()


@cache
def _interruption(depth: int) -> type[BaseException]:
    return type(f"Interruption{depth}", (BaseException,), {})


def within(seconds: float, work: Callable[[], T]) -> T:
    """Runs `work`, or raises OutOfTime. Budgets nest, since each depth has an interruption of its own."""
    worker = threading.get_ident()
    depth = len(_WATCH.budgets.get(worker, ()))
    interruption = _interruption(depth)
    try:
        try:
            _WATCH.add(worker, _Budget(interruption, time.monotonic() + seconds))
            return work()
        finally:
            # An interruption sent just before this point is delivered at the next call, still inside the outer try.
            _WATCH.leave(worker, depth)
    except interruption:
        _WATCH.leave(worker, depth)
        raise OutOfTime from None
