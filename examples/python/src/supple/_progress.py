"""Long work, with a progress bar and a Ctrl-C that takes effect at once."""

import queue
import sys
import threading
import time
from collections.abc import Callable
from typing import TypeAlias, TypeVar

Progress: TypeAlias = bool | Callable[[str, int, int], bool | None] | None

_Result = TypeVar("_Result")
_PATIENCE = 0.1  # Seconds between looks at Ctrl-C, where a wait cannot be interrupted, and between redraws.


class _Bar:
    """One line on standard error, which is cleared at the end."""

    def __init__(self) -> None:
        self._drawn = ("", 0.0)
        self._width = 0

    def __call__(self, stage: str, done: int, total: int) -> None:
        if stage != self._drawn[0] or done >= total or time.monotonic() > self._drawn[1] + _PATIENCE:
            self._drawn = (stage, time.monotonic())
            share = min(done / max(total, 1), 1)
            self.draw(f"{stage:<16} [{'#' * round(30 * share):.<30}] {share:4.0%}")

    def draw(self, line: str) -> None:
        if line or self._width:
            print(f"\r{line:<{self._width}}", end="" if line else "\r", file=sys.stderr, flush=True)
        self._width = len(line)


def run(work: Callable[[Callable[[str, int, int], bool]], _Result], progress: Progress) -> _Result:
    """Returns `work(tell)`, and passes what that tells on to `progress`, on the calling thread.

    Python takes a signal only on its main thread and between its own instructions, so the work has a thread of its own.
    If the caller leaves by an exception, the work is cancelled at its next report.
    """
    bar = _Bar()
    if progress is None:
        progress = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    listener = progress if callable(progress) else bar if progress else None
    reports: queue.SimpleQueue[tuple[str, int, int] | None] = queue.SimpleQueue()
    answers: queue.SimpleQueue[bool] = queue.SimpleQueue()
    abandoned = threading.Event()
    results: list[_Result] = []
    errors: list[Exception] = []

    def tell(stage: str, done: int, total: int) -> bool:
        if listener is None or abandoned.is_set():
            return not abandoned.is_set()
        reports.put((stage, done, total))
        return answers.get()

    def serve() -> None:
        try:
            results.append(work(tell))
        except Exception as error:
            errors.append(error.with_traceback(None))
        finally:
            reports.put(None)

    worker = threading.Thread(target=serve, name="supple", daemon=False)
    try:
        worker.start()
        while True:
            try:
                report = reports.get(timeout=_PATIENCE)
            except queue.Empty:
                continue
            if report is None or listener is None:
                break
            answer = listener(*report)
            answers.put(answer is None or bool(answer))
        worker.join()
    finally:
        abandoned.set()
        answers.put(False)
        bar.draw("")
    if errors:
        raise errors.pop()
    return results.pop()
