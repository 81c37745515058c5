"""A Modbus device's registers, as a driver sees them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from drivers.links.bus import Bus, Node
from drivers.links.frames import Request, reading, writing
from drivers.links.retry import insist
from drivers.roles import DeviceError, Disturbed, NoAnswer

_EXCEPTIONS = {
    1: "function not supported. Check the driver and the device's protocol setting",
    2: "no such register. Check that the driver or profile is the right one for this device",
    3: "value or length not allowed. Check the settings in the bench file",
    4: "the device cannot do that now. Look at its display",
    6: "the device is busy. Try again",
    10: "the gateway has no path to it. Check the gateway's settings",
    11: "the gateway got no answer. Check power, wiring, address and the gateway's baud rate",
}


class Refused(DeviceError):
    """The device answered with a Modbus exception."""

    def __init__(self, message: str, code: int) -> None:
        super().__init__(message)
        self.code = code


class Registers:
    def __init__(self, bus: Bus, node: Node, label: str) -> None:
        self._bus, self._node, self._label = bus, node, label

    def sample(self, register: int, count: int, function: int = 3) -> tuple[float, bytes]:
        """The moment of reading, and the registers. One try."""
        time_s, reply = self._exchange(reading(register, count, function))
        return time_s, reply[2:]

    def read(self, register: int, count: int) -> bytes:
        """For settings and status, where the moment does not matter."""
        return insist(lambda: self.sample(register, count)[1])

    def write(self, register: int, data: bytes, check: Callable[[], None] | None = None) -> None:
        """Goes out once. `check` may veto it, when no other thread can get in between any more."""
        self._exchange(writing(register, data), check)

    def set(
        self, register: int, data: bytes, check: Callable[[], None] | None = None, trigger: bytes = b""
    ) -> None:
        """Write and read back. It is written again only if it was garbled and is seen not to have arrived."""
        for _ in range(3):
            acknowledged = False
            with suppress(Disturbed):
                self.write(register, data + trigger, check)
                acknowledged = True
            held = self.read(register, max(len(data) // 2, 2))[: len(data)]
            if held == data:
                return
            if acknowledged:
                break
        raise DeviceError(
            f"{self._label}: register 0x{register:04X} holds {held.hex(' ', 2)}, not the {data.hex(' ', 2)} "
            "that was written. Check the device's parameters, and that nothing else commands it."
        )

    @contextmanager
    def urgently(self, hasty: bool) -> Iterator[None]:
        """Go ahead of all other traffic; if `hasty`, without waiting long for a reply."""
        timeout_s = self._node.timeout_s
        self._node.timeout_s = min(timeout_s, 0.15) if hasty else timeout_s
        try:
            with self._bus.urgently():
                yield
        finally:
            self._node.timeout_s = timeout_s

    def close(self) -> None:
        self._bus.close()

    def _exchange(self, request: Request, check: Callable[[], None] | None = None) -> tuple[float, bytes]:
        try:
            time_s, reply = self._bus.exchange(self._node, request, check)
        except DeviceError as error:
            raise type(error)(f"{self._label}: {error}") from None
        if reply[0] & 0x80:
            code = reply[1]
            message = (
                f"{self._label}: address {self._node.address} on {self._bus.port.name} refused register "
                f"0x{request.pdu[1:3].hex().upper()} with Modbus exception {code}: "
                f"{_EXCEPTIONS.get(code, 'see its manual')}."
            )
            raise NoAnswer(message) if code == 11 else Refused(message, code)
        return time_s, reply
