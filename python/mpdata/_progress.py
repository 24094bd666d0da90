"""The bar that `progress=True` draws in a notebook. Elsewhere the extension module reports."""

import html
import sys
import time
from typing import Any

_REFRESH_SECONDS = 0.2


def notebook() -> Any:
    """The shell of the notebook that this runs in, or `None`."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return shell if hasattr(shell, "kernel") else None


class Bar:
    """One model's bar. Each cell gets one, however often it advances the model."""

    def __init__(self, name: str) -> None:
        self._name, self._cell, self._drawn, self._is_whole = name, None, -_REFRESH_SECONDS, False
        self._handle: Any = None

    def __call__(self, done: float, timestep: int, model_time: float) -> None:
        cell, now = notebook().execution_count, time.monotonic()
        is_news = cell != self._cell or done == 1 and not self._is_whole
        if not is_news and now - self._drawn < _REFRESH_SECONDS:
            return
        words = f"{self._name}: {done:.0%} at step {timestep}, t = {model_time:.7g}"
        markup = f'<progress value="{done:.4f}"></progress> {html.escape(words)}'
        bar = {"text/html": markup, "text/plain": words}
        if cell == self._cell:
            self._handle.update(bar, raw=True)
        else:
            self._handle = sys.modules["IPython"].display.display(bar, raw=True, display_id=True)
        self._cell, self._drawn, self._is_whole = cell, now, done == 1
