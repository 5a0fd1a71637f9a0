from __future__ import annotations

import sys
import warnings
from collections.abc import Iterable, Mapping
from types import FrameType


class GenbayesError(Exception):
    """A failure of the engine. Match on `code`, which never changes.

    Where the fault has a place, `line` and `column` count from 1 in the text that `source` names.
    """

    def __init__(
        self, code: str, message: str, source: str | None = None, line: int | None = None, column: int | None = None
    ) -> None:
        super().__init__(code, message)
        self.code, self.message = code, message
        self.source, self.line, self.column = source, line, column

    def __str__(self) -> str:
        if self.line is None or f"line {self.line}" in self.message.lower():
            return self.message
        column = "" if self.column is None else f", column {self.column}"
        return f"{self.message} ({self.source}, line {self.line}{column})"


class GenbayesWarning(UserWarning):
    """A reason to doubt a result. Match on `code`."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(code, message)
        self.code, self.message = code, message

    def __str__(self) -> str:
        return self.message


def warn(reported: Iterable[Mapping[str, str]]) -> None:
    """Raises the engine's warnings at the caller's own line."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
        level += 1
    for warning in reported:
        warnings.warn(GenbayesWarning(warning["code"], warning["message"]), stacklevel=level)
