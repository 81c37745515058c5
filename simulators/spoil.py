"""Ways in which a line spoils a reply, for `Line.inject`."""

from collections.abc import Callable
from random import Random

Pieces = list[tuple[float, bytes]]  # what arrives, and how many seconds late
Spoiler = Callable[[bytes], Pieces]


def late(seconds: float) -> Spoiler:
    return lambda reply: [(seconds, reply)]


def split(at: int, pause_s: float) -> Spoiler:
    return lambda reply: [(0.0, reply[:at]), (pause_s, reply[at:])]


def cut(count: int = 1) -> Spoiler:
    """The last bytes never come: a line of text loses its terminator."""
    return lambda reply: [(0.0, reply[:-count])]


def flipped(at: int = -3, bits: int = 0x01) -> Spoiler:
    """By default the last data byte of an RTU frame changes, so that the CRC no longer fits."""

    def spoil(reply: bytes) -> Pieces:
        changed = bytearray(reply)
        changed[at] ^= bits
        return [(0.0, bytes(changed))]

    return spoil


def noise(before: bytes = b"\x00\xff") -> Spoiler:
    return lambda reply: [(0.0, before + reply)]


def replaced(by: bytes) -> Spoiler:
    return lambda reply: [(0.0, by)]


def lost() -> Spoiler:
    """The instrument has acted, but its reply never comes."""
    return lambda reply: []


def interference(chance: Random, share: Callable[[], float]) -> Spoiler:
    """Sets or clears the top bit of one byte in a share of the replies. Their length and framing stay."""

    def spoil(reply: bytes) -> Pieces:
        if len(reply) < 6 or chance.random() >= share():
            return [(0.0, reply)]
        return flipped(chance.randrange(3, len(reply) - 2), 0x80)(reply)

    return spoil
