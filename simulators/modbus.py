"""The server side of Modbus: RTU and TCP framing around devices that hold registers."""

import struct
from collections.abc import Mapping, Sequence
from functools import lru_cache

from simulators.line import Twin

ILLEGAL_FUNCTION, ILLEGAL_ADDRESS, ILLEGAL_VALUE, CANNOT_EXECUTE = 1, 2, 3, 4
NO_SUCH_DEVICE = 11  # a gateway's answer


def _crc_of_byte(value: int) -> int:
    for _ in range(8):
        value = value >> 1 ^ 0xA001 if value & 1 else value >> 1
    return value


_CRC_TABLE = [_crc_of_byte(value) for value in range(256)]


@lru_cache(maxsize=256)  # polling repeats the same few frames
def with_crc(frame: bytes) -> bytes:
    crc = 0xFFFF
    for byte in frame:
        crc = crc >> 8 ^ _CRC_TABLE[(crc ^ byte) & 0xFF]
    return frame + crc.to_bytes(2, "little")


def words(value: int) -> tuple[int, int]:
    """High and low word of a 32-bit value, which rolls over."""
    return value >> 16 & 0xFFFF, value & 0xFFFF


def signed(high: int, low: int) -> int:
    return (high << 16 | low) - (high >> 15 << 32)


class Refusal(Exception):
    """Answer with this Modbus exception code."""


class ModbusDevice:
    functions: tuple[int, ...] = (3,)
    most_registers = 125
    turnaround_s = 0.0
    refusals: tuple[int, ...] = ()  # exception codes for the next requests, which are then not carried out

    def read(self, function: int, address: int, count: int) -> Sequence[int]:
        raise Refusal(ILLEGAL_ADDRESS)

    def write(self, function: int, address: int, values: Sequence[int]) -> None:
        raise Refusal(ILLEGAL_ADDRESS)

    def overhear(self) -> None:
        """A valid frame has passed on the bus, whoever it was for."""

    def respond(self, pdu: bytes) -> bytes:
        try:
            if self.refusals:
                code, self.refusals = self.refusals[0], self.refusals[1:]
                raise Refusal(code)
            return self._carry_out(pdu)
        except Refusal as refusal:
            return bytes((pdu[0] | 0x80, refusal.args[0]))

    def _carry_out(self, pdu: bytes) -> bytes:
        function = pdu[0]
        if function not in self.functions:
            raise Refusal(ILLEGAL_FUNCTION)
        if len(pdu) < 5:
            raise Refusal(ILLEGAL_VALUE)
        address, count = struct.unpack_from(">HH", pdu, 1)
        if function in (5, 6):
            self.write(function, address, (count,))
            return pdu
        if not 1 <= count <= self.most_registers or len(pdu) != (6 + 2 * count if function == 16 else 5):
            raise Refusal(ILLEGAL_VALUE)
        if function == 16:
            self.write(function, address, struct.unpack_from(f">{count}H", pdu, 6))
            return pdu[:5]
        return struct.pack(f">BB{count}H", function, 2 * count, *self.read(function, address, count))


def window(registers: Sequence[int], first: int, address: int, count: int) -> Sequence[int]:
    """Part of a block of registers that starts at address `first`."""
    if not first <= address <= first + len(registers) - count:
        raise Refusal(ILLEGAL_ADDRESS)
    return registers[address - first : address - first + count]


class _Bus(Twin):
    def __init__(self, devices: Mapping[int, ModbusDevice]) -> None:
        self.devices = devices  # by address
        self.turnaround_s = max(device.turnaround_s for device in devices.values())

    def _respond(self, address: int, pdu: bytes) -> bytes:
        for device in self.devices.values():
            device.overhear()
        return self.devices[address].respond(pdu) if address in self.devices else b""


class RtuBus(_Bus):
    """An RS-485 line behind a serial device server."""

    def request_length(self, received: bytes) -> int:
        if len(received) < 8:
            return 0
        length = 9 + received[6] if received[1] in (15, 16) else 8
        if len(received) < length:
            return 0
        # With no silence to go by, a frame that makes no sense takes all that came with it.
        whole = len(received) == length or with_crc(received[: length - 2]) != received[:length]
        return len(received) if whole else length

    def answer(self, request: bytes) -> bytes:
        if with_crc(request[:-2]) != request:
            return b""
        reply = self._respond(request[0], request[1:-2])
        return reply and with_crc(request[:1] + reply)


class TcpGateway(_Bus):
    """Modbus TCP."""

    scheme = "tcp"

    def request_length(self, received: bytes) -> int:
        length = 6 + int.from_bytes(received[4:6])
        return length if len(received) >= length else 0

    def answer(self, request: bytes) -> bytes:
        if len(request) < 8 or request[2:4] != b"\0\0":
            return b""
        reply = self._respond(request[6], request[7:]) or bytes((request[7] | 0x80, NO_SUCH_DEVICE))
        return request[:4] + struct.pack(">HB", len(reply) + 1, request[6]) + reply
