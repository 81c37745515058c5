"""The small parts that panels are made of. None takes the focus: the screen reads all keys, in order."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from textual import events
from textual.app import ComposeResult
from textual.containers import Grid, VerticalScroll
from textual.content import Content
from textual.message import Message
from textual.widgets import OptionList, Static

from station.ui.wording import say


class Words(Static):
    """Text that is drawn only when it changes, and takes no room when there is none."""

    _shown: Content | None = None

    def show(self, content: Content) -> None:
        if self._shown is None or not content.is_same(self._shown):
            self._shown = content
            self.update(content, layout=bool(self.styles.auto_dimensions))
            self.set_class(not content, "-empty")


class Scroller(VerticalScroll, can_focus=False):
    def move(self, rows: int) -> bool:
        """False if there is nothing to scroll."""
        self.scroll_relative(y=rows, animate=False)
        return self.max_scroll_y > 0


class Rows(OptionList, can_focus=False):
    _shown: Sequence[str] = ()

    def show(self, rows: Sequence[Content]) -> None:
        if (shown := [row.plain for row in rows]) != self._shown:
            self._shown = shown
            self.set_options(rows)
            self.highlighted = 0 if rows else None

    def move(self, rows: int) -> bool:
        if self.highlighted is not None:
            self.highlighted = min(max(self.highlighted + rows, 0), self.option_count - 1)
        return True


@dataclass
class Tapped(Message):
    """A click or touch on a tile."""

    key: str


class Tile(Static):
    def __init__(self, key: str, label: Content, chosen: bool) -> None:
        super().__init__(label, classes="-chosen" if chosen else "")
        self.key = key

    def on_click(self, event: events.Click) -> None:
        self.post_message(Tapped(self.key))


class Options(Grid):
    """The answers on offer. Enter takes the chosen one, which an arrow marks without colour."""

    _labels: Sequence[tuple[str, Content, bool]] = ()

    def show(self, options: Mapping[str, str], chosen: int) -> None:
        marked = ((key, say(label), index == chosen) for index, (key, label) in enumerate(options.items()))
        labels = [
            (key, Content.assemble("▶ " * is_chosen, label), is_chosen) for key, label, is_chosen in marked
        ]
        if labels == self._labels:
            return
        longest = max((label.cell_length for _, label, _ in labels), default=0)
        side_by_side = max(self.size.width // (min(longest, 14) + 3), 3)
        self.styles.grid_size_columns = max(min(len(labels), side_by_side), 1)
        self._labels, tiles = labels, self.query(Tile)
        if len(tiles) != len(labels):
            self.refresh(recompose=True)
            return
        for tile, (key, label, is_chosen) in zip(tiles, labels, strict=True):
            tile.key = key
            tile.update(label)
            tile.set_class(is_chosen, "-chosen")

    def compose(self) -> ComposeResult:
        return (Tile(*label) for label in self._labels)
