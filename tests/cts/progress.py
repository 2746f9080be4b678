"""A progress bar on a terminal, and a line now and then in a log."""

import importlib.util
import sys
import threading
import time

LOG_INTERVAL_S = 60


class Progress:
    def __init__(self, label: str, total: int, done: int) -> None:
        self._label, self._total, self._done, self._failed = label, total, done, 0
        self._lock = threading.Lock()
        self._last_line = time.monotonic()
        self._bar = None
        if sys.stderr.isatty() and importlib.util.find_spec("tqdm"):
            from tqdm import tqdm

            self._bar = tqdm(desc=label, total=total, initial=done, unit="case", smoothing=0)

    def advance(self, *, failed: bool) -> None:
        with self._lock:
            self._done += 1
            self._failed += failed
            if self._bar is not None:
                self._bar.set_postfix(failed=self._failed, refresh=False)
                self._bar.update()
            elif self._done == self._total or time.monotonic() - self._last_line > LOG_INTERVAL_S:
                self._last_line = time.monotonic()
                print(f"{self._label}: {self._done}/{self._total}, {self._failed} failed", file=sys.stderr, flush=True)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
