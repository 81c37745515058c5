"""The application, made the same way for the command, the tests and the pictures."""

import codecs
import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import ClassVar

from textual.app import App
from textual.binding import Binding, BindingType

from station import i18n
from station.runs.session import Session
from station.signals import stop_on_signals
from station.ui.screen import StationScreen
from station.ui.shift import Shift
from station.ui.theme import THEME


class StationApp(App[None]):
    TITLE = "Gear Station"
    CSS_PATH = sorted(Path(__file__).with_name("styles").glob("*.tcss"))
    ENABLE_COMMAND_PALETTE = False
    ALLOW_SELECT = False
    BINDINGS: ClassVar[list[BindingType]] = [Binding("ctrl+c", "quit", priority=True)]

    def __init__(self, shift: Shift) -> None:
        super().__init__()
        self.shift = shift
        self._leaving = self.broke_off = False
        self.register_theme(THEME)
        self.theme = THEME.name

    def get_default_screen(self) -> StationScreen:
        return StationScreen(self.shift)

    def on_mount(self) -> None:
        self.set_interval(0.1, lambda: self.exit() if self._leaving else None)

    def on_ready(self) -> None:
        if not self.is_headless:
            # A full collection holds up keys and sampling alike, so make it smaller and far rarer.
            gc.freeze()
            gc.set_threshold(10_000, 5, 20)
            sys.setswitchinterval(0.001)  # the bench's thread cuts in on drawing this soon

    def on_unmount(self) -> None:
        self.shift.stop()

    async def action_quit(self) -> None:
        self.leave()

    def leave(self) -> None:
        """Safe in a signal handler: the bench stops now, even if the terminal has gone or hangs."""
        self.broke_off |= self.shift.running
        self.shift.stop()
        self._leaving = True


@contextmanager
def open_app(session: Session, *, procedure: str, language: str | None, demo: bool) -> Iterator[StationApp]:
    """However the screen ends, by then the run has been stopped and its record closed."""
    site = session.site.folder
    i18n.use_language(language or i18n.system_language(site), site)
    _tolerate_stray_bytes()
    shift = Shift(session, procedure, demo)
    app = StationApp(shift)
    with stop_on_signals(app.leave):
        try:
            shift.worker.start()
            yield app
        finally:
            shift.close()


def _tolerate_stray_bytes() -> None:
    """Textual ends on one byte that is not UTF-8, which a scanner set to Latin-1 will send."""
    if sys.platform != "win32":
        from textual.drivers import linux_driver

        lenient = partial(codecs.getincrementaldecoder("utf-8"), errors="replace")
        vars(linux_driver)["getincrementaldecoder"] = lambda _: lenient
