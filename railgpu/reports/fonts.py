"""Finds fonts on this machine for the letters that railgpu's own font lacks, and warns of those that none has."""

import logging
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path

import matplotlib
from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

from railgpu.support.text import shown

log = logging.getLogger("railgpu")

# It comes with matplotlib, and has the Latin, Greek, Cyrillic, Arabic and Hebrew letters.
REGULAR = Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf")
BOLD = REGULAR.with_stem("DejaVuSans-Bold")
MOST_SHOWN = 3


def fallback_fonts(texts: Iterable[str]) -> list[Path]:
    """Return the few fonts that between them have the other letters of these texts."""
    texts = list(dict.fromkeys(text for text in texts if not text.isascii()))
    letters = set("".join(texts))
    missing = letters - _letters_in(REGULAR, letters)
    offers = {path: _letters_in(path, missing) for path in _machine_fonts()} if missing else {}
    chosen = []
    while missing and any(offer & missing for offer in offers.values()):
        chosen.append(max(offers, key=lambda path: len(offers[path] & missing)))
        missing -= offers[chosen[-1]]
    if undrawn := [text for text in texts if missing & set(text)]:
        named = ", ".join(map(shown, undrawn[:MOST_SHOWN])) + (" and more" if len(undrawn) > MOST_SHOWN else "")
        log.warning(
            "No font on this machine has all the letters of %s, so some are not drawn; install one that has, such as"
            " Noto Sans for that script, or write .html or .xlsx.",
            named,
        )
    return chosen


def _letters_in(font: Path, letters: set[str]) -> set[str]:
    face = FT2Font(str(font))
    return {letter for letter in letters if face.get_char_index(ord(letter))}


@cache
def _machine_fonts() -> list[Path]:
    """Those with outlines, the plainest first: upright, of normal weight, without serifs, and quick to load."""
    ranks = {}
    for path in map(Path, font_manager.findSystemFonts()):
        with suppress(OSError, RuntimeError):  # A damaged file, or one that has only pictures.
            face = FT2Font(str(path))
            is_styled = face.style_name not in ("Regular", "Book", "Normal", "Medium")
            if face.scalable and "Last Resort" not in face.family_name:
                ranks[path] = (is_styled, "Sans" not in face.family_name, path.stat().st_size, path)
    return sorted(ranks, key=ranks.__getitem__)
