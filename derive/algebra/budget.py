"""Time budgets that work in any thread and on any platform: no signals, no child process."""

import ctypes
import threading
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")
_REMINDER = 0.25  # seconds; a library's bare `except:` can swallow one interruption


class OutOfTime(Exception):
    """The work passed its budget."""


def within(seconds: float, work: Callable[[], T]) -> T:
    """Runs `work`, or raises OutOfTime. Budgets nest, since each has an interruption of its own."""

    class Interruption(BaseException):
        pass

    thread = ctypes.c_ulong(threading.get_ident())
    finished, lock = threading.Event(), threading.Lock()

    def watch() -> None:
        wait = seconds
        while not finished.wait(wait):
            with lock:
                if not finished.is_set():
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(Interruption))
            wait = _REMINDER

    try:
        try:
            threading.Thread(target=watch, daemon=True).start()
            return work()
        finally:
            # An interruption sent just before this point is delivered at the next call, still inside the outer try.
            with lock:
                finished.set()
    except Interruption:
        finished.set()
        raise OutOfTime from None
