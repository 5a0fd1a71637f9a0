from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any


def camel_case(name: str) -> str:
    return re.sub(r"(?<=[a-z])_([a-z])", lambda match: match[1].upper(), name)


def camel_keys(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options that are set, under the engine's names. Inner keys may be the user's own, and stay."""
    return {camel_case(key): value for key, value in options.items() if value is not None}


class Record(dict[str, Any]):
    """An answer of the engine. Its keys are the JavaScript API's, and `record.learning_rate` reads `learningRate`."""

    def __getattr__(self, name: str) -> Any:
        for key in [name, camel_case(name)]:
            if key in self:
                return as_record(self[key])
        raise AttributeError(f"There is no {name!r} here. The keys are: {', '.join(self)}.")

    def __dir__(self) -> list[str]:
        names = [re.sub("(?<=[a-z])[A-Z]", lambda match: f"_{match[0].lower()}", key) for key in self]
        return [*super().__dir__(), *filter(str.isidentifier, names)]


def as_record(value: Any) -> Any:
    if isinstance(value, dict):
        return Record(value)
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return [as_record(item) for item in value]
    return value
