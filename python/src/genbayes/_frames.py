"""The messages between Python and Node. js/src/bridge/frames.ts is the other end.

A frame is two little-endian 64-bit lengths, then a run of binary blocks that each start at a multiple of 8, then JSON.
In the JSON, an object with the key MARK stands for a block, for coded labels, or for a number that isn't finite.
"""

from __future__ import annotations

import json
import math
import struct
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from io import RawIOBase
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import GenbayesError

HEADER = struct.Struct("<QQ")
ALIGNMENT = 8
MARK = "\0"


@dataclass(frozen=True)
class Labels:
    """A column that isn't numbers: each row's position in `labels`, or -1 where it is missing."""

    codes: NDArray[np.int32]
    labels: list[Any]


def encode(message: object) -> list[memoryview]:
    """The pieces of one frame, in order. Arrays aren't copied."""
    blocks: list[memoryview] = []
    size = 0

    def block(array: NDArray[Any], kind: str) -> dict[str, Any]:
        nonlocal size
        at = size
        padding = -array.nbytes % ALIGNMENT
        blocks.append(np.ascontiguousarray(array).data.cast("B"))
        blocks.append(memoryview(bytes(padding)))
        size += array.nbytes + padding
        return {MARK: "array", "type": kind, "at": at, "length": len(array)}

    def plain(value: Any) -> Any:
        if isinstance(value, np.generic):
            value = value.item()
        if isinstance(value, float) and not math.isfinite(value):
            return {MARK: "number", "text": json.dumps(value)}
        if value is None or isinstance(value, str | int | float):
            return value
        if isinstance(value, bytes):
            return block(np.frombuffer(value, np.uint8), "u1")
        if isinstance(value, Labels):
            return {MARK: "labels", "codes": block(value.codes, "i4"), "labels": plain(value.labels)}
        if isinstance(value, np.ndarray) and value.ndim == 1 and value.dtype == np.float64:
            return block(value, "f8")
        if isinstance(value, Mapping):
            return {str(key): plain(item) for key, item in value.items()}
        if isinstance(value, Iterable):
            return [plain(item) for item in value]
        raise GenbayesError("job", f"A job can't hold a value of type {type(value).__name__}: {value!r:.80}.")

    text = json.dumps(plain(message)).encode()
    return [memoryview(HEADER.pack(size, len(text))), *blocks, memoryview(text)]


def write(stream: RawIOBase, pieces: list[memoryview]) -> None:
    for piece in pieces:
        written = 0
        while written < len(piece):
            written += stream.write(piece[written:]) or 0


def _read_exactly(stream: RawIOBase, size: int) -> bytearray:
    buffer = bytearray(size)
    view = memoryview(buffer)
    while view:
        count = stream.readinto(view)
        if not count:
            raise EOFError
        view = view[count:]
    return buffer


def read(stream: RawIOBase) -> Any:
    block_bytes, text_bytes = HEADER.unpack(_read_exactly(stream, HEADER.size))
    blocks = _read_exactly(stream, block_bytes)

    def revive(value: dict[str, Any]) -> Any:
        if MARK not in value:
            return value
        if value[MARK] == "number":
            return float(value["text"])
        array = np.frombuffer(blocks, value["type"], value["length"], value["at"])
        if value[MARK] == "list":
            return array.tolist()
        return array.tobytes() if value["type"] == "u1" else array

    return json.loads(_read_exactly(stream, text_bytes), object_hook=revive)
