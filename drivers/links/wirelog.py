"""Every byte to and from the instruments, as text for fault finding."""

import threading
from contextlib import suppress
from datetime import datetime
from pathlib import Path

_NAMES = {0: "<NUL>", 10: "<LF>", 13: "<CR>"}


class WireLog:
    def __init__(self, path: Path) -> None:
        self._file = path.open("a", encoding="utf-8", buffering=1)
        self._lock = threading.Lock()

    def traffic(self, port: str, direction: str, data: bytes, text: bool) -> None:
        shown = "".join(map(_character, data)) if text else data.hex(" ").upper()
        self.note(port, f"{direction} {shown}")

    def note(self, port: str, message: str) -> None:
        # A full disk must not keep a stop command from going out.
        with self._lock, suppress(OSError, ValueError):
            self._file.write(f"{datetime.now().isoformat(timespec='microseconds')} {port} {message}\n")

    def close(self) -> None:
        with self._lock, suppress(OSError):
            self._file.close()


def _character(byte: int) -> str:
    return chr(byte) if 32 <= byte < 127 else _NAMES.get(byte, f"<{byte:02X}>")
