"""A progress bar on a terminal, and a line now and then in a log."""

import importlib.util
import sys
import threading
import time
from collections.abc import Sequence
from datetime import timedelta

from tests.cts.results import Result

LOG_INTERVAL_S = 60


class Progress:
    def __init__(self, label: str, total: int, earlier: Sequence[Result]) -> None:
        self._label, self._total = label, total
        self._done = self._earlier = len(earlier)
        self._failed = sum(result.status.failed for result in earlier)
        self._lock = threading.Lock()
        self._started = self._last_line = time.monotonic()
        self._bar = None
        if sys.stderr.isatty() and importlib.util.find_spec("tqdm"):
            from tqdm import tqdm

            self._bar = tqdm(desc=label, total=total, initial=self._done, unit="case", smoothing=0)

    def advance(self, *, failed: bool) -> None:
        with self._lock:
            self._done += 1
            self._failed += failed
            if self._bar is not None:
                self._bar.set_postfix(failed=self._failed, refresh=False)
                self._bar.update()
            elif self._done == self._total or time.monotonic() - self._last_line > LOG_INTERVAL_S:
                self._last_line = time.monotonic()
                print(self.line(self._last_line - self._started), file=sys.stderr, flush=True)

    def line(self, elapsed_s: float) -> str:
        left_s = elapsed_s / (self._done - self._earlier) * (self._total - self._done)
        spent, left = (timedelta(seconds=round(each)) for each in (elapsed_s, left_s))
        return f"{self._label}: {self._done}/{self._total}, {self._failed} failed, {spent} spent, about {left} left"

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
