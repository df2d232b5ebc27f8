"""Okabe and Ito's palette, whose colours stay apart for colour-blind readers."""

PALETTE = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#444444")
KIND_COLOURS = {"load": "#0072b2", "unload": "#e69f00", "re-handled": "#cc79a7"}
BREAK = "#c3c9d1"
DAY_COLOURS = {"truck": "#0072b2", "train to train": "#e69f00", "storage": "#cc79a7", "dig": "#009e73", "break": BREAK}
CRANE_COLOURS = ("#009e73", "#d55e00", "#444444", "#56b4e9")
LATE = "#000000"


def colour(index: int) -> str:
    return PALETTE[index % len(PALETTE)]


def crane_colour(crane: int) -> str:
    """Counted from 0; never the colour of a load or an unload."""
    return CRANE_COLOURS[crane % len(CRANE_COLOURS)]
