"""The drivers' lists as a PDF."""

from pathlib import Path

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from pypdf import PdfReader

import railgpu
from railgpu.reports import fonts

GLYPHS = Path(__file__).parents[1] / "days" / "cases" / "glyphs" / "day.csv"


def font_of_bars(path, letters):
    """A font that has just these letters."""
    pen = TTGlyphPen(None)
    pen.moveTo((100, 0))
    for corner in ((100, 700), (300, 700), (300, 0)):
        pen.lineTo(corner)
    pen.closePath()
    names = {ord(letter): f"uni{ord(letter):04X}" for letter in letters}
    order, builder = [".notdef", *names.values()], FontBuilder(1000)
    builder.setupGlyphOrder(order)
    builder.setupCharacterMap(names)
    builder.setupGlyf(dict.fromkeys(order, pen.glyph()))
    builder.setupHorizontalMetrics(dict.fromkeys(order, (1000, 100)))
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": "Bars", "styleName": "Regular", "fullName": "Bars", "psName": "Bars"})
    builder.setupOS2()
    builder.setupPost()
    builder.save(path)
    return path


def text_of(path):
    return "".join(page.extract_text() for page in PdfReader(path).pages[1:])


@pytest.fixture(scope="module")
def plan():
    return railgpu.solve(GLYPHS, iterations=100)


def test_letters_come_from_the_machines_fonts_and_the_others_are_named(plan, tmp_path, monkeypatch, caplog):
    chinese = font_of_bars(tmp_path / "bars.ttf", "中欧班列测试司机")
    monkeypatch.setattr(fonts, "_machine_fonts", lambda: [chinese])
    plan.write(tmp_path / "plan.pdf")
    text = text_of(tmp_path / "plan.pdf")
    assert [words for words in ("测试司机", "Иван Пример", "Świnoujście", "$10_a^b 100%") if words not in text] == []
    (warning,) = (record.getMessage() for record in caplog.records if record.name == "railgpu")
    assert ("ทดสอบ परीक्षण" in warning, "测试" in warning, "install one" in warning) == (True, False, True)


def test_long_text_is_wrapped_and_every_move_is_printed(tmp_path):
    day = railgpu.generate_day(trains=1)
    wordy = day.containers[0].replace(id="W" * 60, notes={"Note": "word " * 100})
    day = day.replace(containers=[wordy, *day.containers[1:]])
    railgpu.solve(day, method="rule").write(tmp_path / "plan.pdf")
    text = text_of(tmp_path / "plan.pdf")
    assert [unit.id for unit in day.containers[1:] if unit.id not in text] == []
    assert (text.count("W") % 60, text.count("word") % 100, "W" * 12 in text, "word" in text) == (0, 0, False, True)
