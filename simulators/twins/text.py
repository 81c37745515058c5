"""What the instruments with a text protocol share."""

from abc import abstractmethod

from simulators.line import Twin
from simulators.timeline import Timeline, Timer


class TextTwin(Twin):
    """Commands end in CR. It can also send its reading unasked, at a steady rate."""

    terminator = "\r"

    def __init__(self, timeline: Timeline) -> None:
        self._stream, self._period_s = Timer(timeline, self._stream_reading), 0.0

    @abstractmethod
    def obey(self, command: str) -> str | None:
        """The reply without its terminator, if there is one."""

    @abstractmethod
    def reading(self) -> str: ...

    def request_length(self, received: bytes) -> int:
        return received.find(b"\r") + 1

    def answer(self, request: bytes) -> bytes:
        reply = self.obey(request.decode("latin-1").strip("\r\n"))
        return b"" if reply is None else (reply + self.terminator).encode()

    def press_data_button(self) -> None:
        self.announce((self.reading() + self.terminator).encode())

    def stream(self, rate_hz: float) -> None:
        self._stream.cancel()
        if rate_hz:
            self._period_s = 1 / rate_hz
            self._stream.start(self._period_s)

    def _stream_reading(self) -> None:
        self.press_data_button()
        self._stream.start(self._period_s)
