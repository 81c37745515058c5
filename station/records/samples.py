"""Columns of samples as compact bytes, and back again bit for bit.

An instrument gives few distinct values, so a block of samples is stored as those levels and each sample's
place among them. Neighbours differ little, so what is stored is by how much each step exceeds the least one,
with the bytes sorted by significance: the low ones are noise and stay as they are, and the high ones are
deflated.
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
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)  # 2^64 over the golden ratio, which scatters numbers evenly
# How many numbers, the first, the least step; bytes in each step, how many of those are noise, deflated size.
_HEADER = struct.Struct("<IqqBBI")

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
    return bits ^ ((bits >> 63) & (2**63 - 1)) if bits.min() < 0 else bits


def _levels_and_places(block: Whole) -> tuple[Whole, Whole]:
    """No levels and the block itself, where there are too many to be worth listing."""
    glance = block[:: len(block) // _GLANCE + 1]
    levels = _distinct(glance)
    if len(levels) > 0.8 * len(glance):
        return block[:0], block
    table = np.zeros(2**16, np.uint16)  # a hash table is several times quicker than a search for each sample
    table[_slots(levels)] = np.arange(len(levels))
    places = table.take(_slots(block)).astype(np.int64)
    rare = np.flatnonzero(levels.take(places) != block)  # missed by the glance, or sharing a slot
    every = _distinct(np.append(levels, block[rare]))
    places = np.searchsorted(every, levels).take(places)
    places[rare] = np.searchsorted(every, block[rare])
    return every, places


def _slots(numbers: Whole) -> Whole:
    return ((numbers.view(np.uint64) * _GOLDEN) >> 48).view(np.int64)


def _distinct(numbers: Whole) -> Whole:
    rising = np.sort(numbers)
    return rising.compress(np.append(True, rising[1:] != rising[:-1]))


def _deflate(numbers: Whole) -> bytes:
    steps = np.diff(numbers)
    first, least = numbers[0] if len(numbers) else 0, steps.min() if len(steps) else 0
    steps -= least
    excess = steps.astype("<i8", copy=False).view("<u8")
    width = (int(excess.max(initial=0)).bit_length() + 7) // 8
    planes = excess.view(np.uint8).reshape(-1, 8)[:, :width].T
    noise = len(list(takewhile(lambda plane: np.count_nonzero(np.bincount(plane[:_GLANCE])) > 100, planes)))
    if noise >= 0.75 * width:  # deflating the rest would take most of the time and save little
        noise = width
    deflater = zlib.compressobj(1, strategy=zlib.Z_RLE)
    deflated = deflater.compress(planes[noise:].tobytes()) + deflater.flush()
    header = _HEADER.pack(len(numbers), first, least, width, noise, len(deflated))
    return header + planes[:noise].tobytes() + deflated


def _inflate(stream: io.BytesIO) -> Whole:
    count, first, least, width, noise, size = _HEADER.unpack(stream.read(_HEADER.size))
    planes = np.zeros((max(count - 1, 0), 8), np.uint8)
    stored = stream.read(noise * len(planes)) + zlib.decompress(stream.read(size))
    planes[:, :width] = np.frombuffer(stored, np.uint8).reshape(width, len(planes)).T
    return np.cumsum(np.append(np.int64(first), planes.view("<i8").ravel() + least))[:count]
