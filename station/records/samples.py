"""Columns of samples as compact bytes, and back again bit for bit.

An instrument gives few distinct values, so a block of samples is stored as those levels and each sample's
place among them. Neighbours differ little, so what is stored is their differences, with the bytes sorted
by significance: the low ones are noise and stay as they are, and the high ones are deflated.
"""

import io
import struct
import zlib
from collections.abc import Iterable
from itertools import takewhile

import numpy as np
from numpy.typing import NDArray

_BLOCK = 65_536  # samples; keeps the working memory small
_GLANCE = 1024  # samples that tell whether a block is worth an effort
_HEADER = struct.Struct("<IBBI")  # differences, bytes in each, how many of those are noise, deflated size

Column = NDArray[np.float64]
Whole = NDArray[np.int64]


def pack(columns: Iterable[Column]) -> bytearray:
    packed = bytearray()
    for column in columns:
        for start in range(0, len(column), _BLOCK):
            block = _ordered(np.asarray(column[start : start + _BLOCK], dtype=np.float64).view(np.int64))
            for numbers in _levels_and_places(block):
                packed += _deflate(numbers)
    return packed


def unpack(packed: bytes, lengths: Iterable[int]) -> list[Column]:
    columns, stream = [np.empty(length) for length in lengths], io.BytesIO(packed)
    for column in columns:
        for start in range(0, len(column), _BLOCK):
            levels, block = _inflate(stream), _inflate(stream)
            column[start : start + _BLOCK] = _ordered(levels[block] if len(levels) else block).view(
                np.float64
            )
    return columns


def _ordered(bits: Whole) -> Whole:
    """Floats' bits as whole numbers that sort as the floats do. Done twice, it gives the bits back."""
    return bits ^ ((bits >> 63) & (2**63 - 1))


def _levels_and_places(block: Whole) -> tuple[Whole, Whole]:
    """No levels and the block itself, where there are too many to be worth listing."""
    glance = block[:: len(block) // _GLANCE + 1]
    levels = _distinct(glance)
    if len(levels) > 0.8 * len(glance):
        return block[:0], block
    places = np.searchsorted(levels[:-1], block)
    rare = np.flatnonzero(levels[places] != block)  # those that the glance missed
    every = _distinct(np.append(levels, block[rare]))
    places = np.searchsorted(every, levels)[places]
    places[rare] = np.searchsorted(every, block[rare])
    return every, places


def _distinct(numbers: Whole) -> Whole:
    rising = np.sort(numbers)
    return rising.compress(np.append(True, rising[1:] != rising[:-1]))


def _deflate(numbers: Whole) -> bytes:
    steps = np.diff(numbers, prepend=0)
    folded = ((steps << 1) ^ (steps >> 63)).astype("<i8", copy=False)  # small negative steps become small
    width = (int(folded.view("<u8").max(initial=0)).bit_length() + 7) // 8
    planes = folded.view(np.uint8).reshape(-1, 8)[:, :width].T
    noise = len(list(takewhile(lambda plane: np.count_nonzero(np.bincount(plane[:_GLANCE])) > 100, planes)))
    deflater = zlib.compressobj(1, strategy=zlib.Z_RLE)
    deflated = deflater.compress(planes[noise:].tobytes()) + deflater.flush()
    return _HEADER.pack(len(numbers), width, noise, len(deflated)) + planes[:noise].tobytes() + deflated


def _inflate(stream: io.BytesIO) -> Whole:
    count, width, noise, size = _HEADER.unpack(stream.read(_HEADER.size))
    stored = stream.read(noise * count) + zlib.decompress(stream.read(size))
    planes = np.zeros((count, 8), np.uint8)
    planes[:, :width] = np.frombuffer(stored, np.uint8).reshape(width, count).T
    folded = planes.view("<u8").ravel()
    return np.cumsum((folded >> 1).astype(np.int64) ^ -(folded & 1).astype(np.int64))
