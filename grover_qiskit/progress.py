"""A line that shows how long work is getting on, in a terminal or a notebook."""

import sys
import threading
import time
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

_Arguments = ParamSpec("_Arguments")
_Value = TypeVar("_Value")

# Work that ends sooner than this shows nothing.
PATIENCE_SECONDS = 2.0
_REFRESH_SECONDS = 0.5
_BAR_WIDTH = 20


def shows_progress(function: Callable[_Arguments, _Value]) -> Callable[_Arguments, _Value]:
    """Give a function a `progress` callback that draws, if it has none and someone is watching."""

    @wraps(function)
    def watched(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> _Value:
        show = _notebook_display() or _terminal_display()
        if show is None or options.get("progress") is not None:
            return function(*arguments, **options)
        with _ProgressLine(show) as line:
            options["progress"] = line.report
            for name in ("confirm", "on_status"):
                if callable(callback := options.get(name)):
                    options[name] = line.hidden_during(callback)
            return function(*arguments, **options)

    return watched


class _ProgressLine:
    """It is redrawn by a thread of its own, since compiling reports nothing."""

    def __init__(self, show: Callable[[str], None]) -> None:
        self._show, self._start = show, time.monotonic()
        self._share: float | None = None
        self._is_drawn = False
        self._ended, self._drawing = threading.Event(), threading.RLock()
        self._thread = threading.Thread(target=self._keep_drawing, daemon=True)

    def __enter__(self) -> "_ProgressLine":
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._ended.set()
        self._thread.join()
        self._erase()

    def report(self, done: int, total: int) -> None:
        self._share = done / total if total else None

    def hidden_during(self, callback: Callable[..., Any]) -> Callable[..., Any]:
        """Keep the line out of the way of a callback that prints or asks."""

        def call(*arguments: Any) -> Any:
            with self._drawing:
                self._erase()
                return callback(*arguments)

        return call

    def _keep_drawing(self) -> None:
        self._ended.wait(PATIENCE_SECONDS)
        while not self._ended.is_set():
            with self._drawing:
                self._show(self._text())
                self._is_drawn = True
            self._ended.wait(_REFRESH_SECONDS)

    def _text(self) -> str:
        text = f"Working for {time.monotonic() - self._start:.0f} s"
        if self._share is None:
            return text
        bar = "#" * round(_BAR_WIDTH * self._share)
        return f"{text} [{bar:.<{_BAR_WIDTH}}] {self._share:.0%}"

    def _erase(self) -> None:
        if self._is_drawn:
            self._show("")
        self._is_drawn = False


def _terminal_display() -> Callable[[str], None] | None:
    if not (sys.stderr and sys.stderr.isatty()):
        return None
    # The cursor returns to the margin, so that a warning overwrites the line.
    return lambda text: print(f"{text:<50}", end="\r", file=sys.stderr, flush=True)


def _notebook_display() -> Callable[[str], None] | None:
    ipython = sys.modules.get("IPython")
    if ipython is None or not hasattr(ipython.get_ipython(), "kernel"):
        return None
    handles: list[Any] = []

    def show(text: str) -> None:
        if handles:
            handles[0].update({"text/plain": text}, raw=True)
        else:
            handles.append(ipython.display.display({"text/plain": text}, raw=True, display_id=True))

    return show
