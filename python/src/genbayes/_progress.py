from __future__ import annotations

import contextlib
import time
from collections.abc import Callable, Iterator
from typing import Any

Listener = Callable[[str, float], object]
Progress = bool | Listener
"""Whether a long call shows a bar, or a function that hears each phase's name and how much of it is done."""

# A shorter call shows nothing.
QUIET_SECONDS = 1.0


@contextlib.contextmanager
def listening(progress: Progress) -> Iterator[Listener | None]:
    if progress is not True:
        yield progress or None
        return
    started = time.monotonic()
    bar: Any = None

    def show(phase: str, fraction: float) -> None:
        nonlocal bar
        if time.monotonic() - started < QUIET_SECONDS:
            return
        if bar is None:
            # Text, not a widget: it shows in every notebook with nothing more installed.
            from tqdm import tqdm

            layout = "{desc:<10}{percentage:3.0f}% |{bar}| {elapsed}"
            bar = tqdm(desc=phase, total=1.0, leave=False, miniters=0, bar_format=layout)
        bar.set_description_str(phase, refresh=False)
        bar.n = min(fraction, 1.0)
        bar.update(0)

    try:
        yield show
    finally:
        if bar is not None:
            bar.close()
