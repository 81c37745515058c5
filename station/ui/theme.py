"""The screen's colours. Each of them only repeats what a sign or a word already says."""

from textual.theme import Theme

THEME = Theme(
    name="station",
    primary="#5cc8ff",
    secondary="#44546a",
    accent="#c9a2ff",
    success="#4cdd8a",
    warning="#ffc83d",
    error="#ff6b6b",
    foreground="#e8eef5",
    background="#0e141b",
    surface="#161f2a",
    panel="#223041",
    variables={"text-muted": "#93a4b8", "text-disabled": "#66778a"},
)
