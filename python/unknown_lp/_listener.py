"""Notes, which are logged, and the progress line."""

import logging
import sys
import time
from collections.abc import Callable

LOG = logging.getLogger("unknown_lp")

# A quick run shows no line, and a notebook is not flooded with them.
_QUIET_SECONDS = 1.0
_SECONDS_BETWEEN_LINES = 0.25
# A line that wrapped could not be overwritten.
_WIDTH = 78

Progress = bool | Callable[[str], object] | None


class Listener:
    """Hears what the compiled module has to say while it works."""

    def __init__(self, progress: Progress = None) -> None:
        self._callback = progress if callable(progress) else None
        self._is_wanted = _someone_watches() if progress is None else bool(progress)
        self._due = time.monotonic() + _QUIET_SECONDS
        self._standing = ""
        self._is_shown = False

    def notice(self, text: str) -> None:
        self.clear()
        LOG.warning("%s", text)

    def progress(self, text: str) -> None:
        self._standing = text
        self._show(text)

    def computing(self, text: str) -> None:
        self._show(f"{text}; {self._standing}".removesuffix("; "))

    def clear(self) -> None:
        if self._is_shown:
            self._write(" " * _WIDTH + "\r")
        self._is_shown = False

    def _show(self, text: str) -> None:
        if self._callback is not None:
            self._callback(text)
        elif self._is_wanted and time.monotonic() >= self._due:
            self._due = time.monotonic() + _SECONDS_BETWEEN_LINES
            self._is_shown = True
            self._write(text[:_WIDTH].ljust(_WIDTH))

    def _write(self, text: str) -> None:
        try:
            print("\r" + text, end="", file=sys.stderr, flush=True)
        except (OSError, ValueError):  # A closed stream must not stop a run.
            self._is_wanted = False


def _someone_watches() -> bool:
    try:
        return "ipykernel" in sys.modules or sys.stderr.isatty()
    except (AttributeError, ValueError):  # There is no stream, or it is closed.
        return False
