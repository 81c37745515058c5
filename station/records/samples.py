"""Columns of samples as compact bytes, and back again bit for bit.

Neighbouring samples differ little. So each block of a column is turned into whole numbers, these into
their differences, and the differences' bytes are sorted by significance before they are deflated.
"""

import struct
import zlib
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

_BLOCK = 65_536  # samples; keeps the working memory small
_HEADER = struct.Struct("<bBII")  # decimals, bytes per difference, samples, deflated size
_RAW = -1  # in place of decimals: the whole numbers are the floats' own bits

Column = NDArray[np.float64]


def pack(columns: Iterable[Column]) -> bytearray:
    packed = bytearray()
    for column in columns:
        for start in range(0, len(column), _BLOCK):
            packed += _pack_block(np.ascontiguousarray(column[start : start + _BLOCK], dtype=np.float64))
    return packed


def unpack(packed: bytes, lengths: Iterable[int]) -> list[Column]:
    columns = [np.empty(length) for length in lengths]
    at = 0
    for column in columns:
        filled = 0
        while filled < len(column):
            decimals, width, count, size = _HEADER.unpack_from(packed, at)
            at += _HEADER.size + size
            column[filled : filled + count] = _unpack_block(packed[at - size : at], decimals, width, count)
            filled += count
    return columns


def _pack_block(block: Column) -> bytes:
    decimals, whole = _whole_numbers(block)
    steps = np.diff(whole, prepend=0)
    folded = ((steps << 1) ^ (steps >> 63)).astype("<u8")  # small negative steps become small numbers
    width = (int(folded.max()).bit_length() + 7) // 8
    planes = folded.view(np.uint8).reshape(-1, 8)[:, :width].T.tobytes()
    deflater = zlib.compressobj(1, strategy=zlib.Z_RLE)
    deflated = deflater.compress(planes) + deflater.flush()
    return _HEADER.pack(decimals, width, len(block), len(deflated)) + deflated


def _unpack_block(deflated: bytes, decimals: int, width: int, count: int) -> Column:
    planes = np.zeros((count, 8), np.uint8)
    planes[:, :width] = np.frombuffer(zlib.decompress(deflated), np.uint8).reshape(width, count).T
    folded = planes.view("<u8").ravel()
    whole = np.cumsum((folded >> 1).astype(np.int64) ^ -(folded & 1).astype(np.int64))
    return whole.view(np.float64) if decimals == _RAW else _scaled(whole, decimals)


def _whole_numbers(block: Column) -> tuple[int, NDArray[np.int64]]:
    """An instrument's counts, where the samples are exactly so many decimals; else the bits."""
    for decimals in range(10):
        if _counts(block[:32], decimals) is not None and (counts := _counts(block, decimals)) is not None:
            return decimals, counts
    return _RAW, block.view(np.int64)


def _counts(block: Column, decimals: int) -> NDArray[np.int64] | None:
    with np.errstate(invalid="ignore", over="ignore"):
        counts = np.rint(block * 10**decimals).astype(np.int64)
    return counts if _scaled(counts, decimals).tobytes() == block.tobytes() else None


def _scaled(counts: NDArray[np.int64], decimals: int) -> Column:
    return counts / float(10**decimals)
