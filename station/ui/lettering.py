"""Letters and digits of half blocks, as large as their space allows."""

import numpy as np
from numpy.typing import NDArray
from textual.content import Content
from textual.widget import Widget

HEIGHT = 5
_GLYPHS = {
    "A": ".##. #..# #### #..# #..#",
    "B": "###. #..# ###. #..# ###.",
    "C": ".## #.. #.. #.. .##",
    "D": "###. #..# #..# #..# ###.",
    "E": "### #.. ### #.. ###",
    "F": "#### #... ###. #... #...",
    "G": ".### #... #.## #..# .###",
    "H": "#..# #..# #### #..# #..#",
    "I": "# # # # #",
    "J": "..# ..# ..# #.# .#.",
    "K": "#..# #.#. ##.. #.#. #..#",
    "L": "#.. #.. #.. #.. ###",
    "M": "#...# ##.## #.#.# #...# #...#",
    "N": "#..# ##.# #.## #..# #..#",
    "O": ".##. #..# #..# #..# .##.",
    "P": "###. #..# ###. #... #...",
    "Q": ".##. #..# #..# #.#. .#.#",
    "R": "###. #..# ###. #.#. #..#",
    "S": ".### #... .##. ...# ###.",
    "T": "### .#. .#. .#. .#.",
    "U": "#..# #..# #..# #..# .##.",
    "V": "#.# #.# #.# #.# .#.",
    "W": "#...# #...# #.#.# ##.## #...#",
    "X": "#.# #.# .#. #.# #.#",
    "Y": "#.# #.# .#. .#. .#.",
    "Z": "### ..# .#. #.. ###",
    "0": "### #.# #.# #.# ###",
    "1": ".#. ##. .#. .#. ###",
    "2": "### ..# ### #.. ###",
    "3": "### ..# ### ..# ###",
    "4": "#.# #.# ### ..# ..#",
    "5": "### #.. ### ..# ###",
    "6": "### #.. ### #.# ###",
    "7": "### ..# ..# ..# ..#",
    "8": "### #.# ### #.# ###",
    "9": "### #.# ### ..# ###",
    ".": ". . . . #",
    " ": ". . . . .",
    "✓": "....# ....# ...#. #.#.. .#...",
    "✗": "#...# .#.#. ..#.. .#.#. #...#",
    "?": "###. ...# .##. .... .#..",
    "!": "## ## ## .. ##",
    "‖": "##.## ##.## ##.## ##.## ##.##",
}
_BLOCKS = np.array([" ", "▀", "▄", "█"])


def lettering(text: str, width: int, height: int) -> str:
    """The text as large as fits so many cells; empty if it cannot be drawn there."""
    if not text or not set(text) <= set(_GLYPHS):
        return ""
    pixels = np.hstack([_glyph(character) for character in text])[:, :-1]
    scale = min(width // pixels.shape[1], 2 * height // HEIGHT)
    if not scale:
        return ""
    pixels = pixels.repeat(scale, axis=0).repeat(scale, axis=1)
    pixels = np.pad(pixels, ((len(pixels) % 2, 0), (0, 0)))
    return "\n".join(map("".join, _BLOCKS[pixels[::2] + 2 * pixels[1::2]]))


def _glyph(character: str) -> NDArray[np.int_]:
    return np.array([[int(dot == "#") for dot in f"{row}."] for row in _GLYPHS[character].split()])


class Lettering(Widget):
    """Shows the first of its texts that fits in large letters, or else the first in small ones."""

    texts: tuple[str, ...] = ("",)

    def show(self, *texts: str) -> None:
        self.texts = texts
        self.refresh()

    def render(self) -> Content:
        drawn = (lettering(text, *self.size) for text in self.texts)
        return Content(next(filter(None, drawn), self.texts[0]))
