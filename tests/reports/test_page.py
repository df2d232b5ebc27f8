"""The report, in a real browser; and the pictures."""

import os
import shutil
from contextlib import contextmanager
from pathlib import Path
from xml.etree import ElementTree

import pytest
from playwright.sync_api import sync_playwright

import railgpu
from tests.support.days import example, schedule_of
from tests.support.instances import MORNING, morning, morning_schedule
from tests.support.marks import first_and_slow
from tests.support.yards import plan_of, yard

HOSTILE = "</script><img src=x onerror=alert(1)>$\\frac{$%{x}"


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@contextmanager
def opened(browser, schedule, folder):
    """The page must load nothing, and raise no error and no dialog."""
    schedule.write(folder / "plan.html")
    page, trouble = browser.new_page(offline=True), []
    page.on("pageerror", trouble.append)
    page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: request.url.endswith("plan.html") or trouble.append(request.url))
    page.goto((folder / "plan.html").as_uri())
    yield page
    page.close()
    assert trouble == []


def hostile_schedule():
    containers = [container | {"id": HOSTILE + container["id"], "after": []} for container in MORNING["containers"]]
    instance = morning(name=HOSTILE, train_names=[HOSTILE, "x"], start="2026-03-02 06:00", containers=containers)
    return railgpu.solve(instance, iterations=500)


def test_hover_zoom_and_play_with_ids_that_stay_text(browser, tmp_path):
    with opened(browser, hostile_schedule(), tmp_path) as page:
        assert page.inner_text("h1") == HOSTILE
        bar = page.locator("#gantt .point").first
        bar.hover(force=True)
        assert HOSTILE in page.locator("#gantt .hovertext").text_content()
        whole, box = page.evaluate("diagram.layout.xaxis.range"), bar.bounding_box()
        page.mouse.move(box["x"], box["y"] + 5)
        page.mouse.down()
        page.mouse.move(box["x"] + 200, box["y"] + 5, steps=5)
        page.mouse.up()
        page.wait_for_function("whole => String(diagram.layout.xaxis.range) !== String(whole)", arg=whole)
        before = page.locator("#top-view").screenshot()
        page.locator("#time").fill("70")
        assert (page.inner_text("#now"), page.locator("#top-view").screenshot() != before) == ("06:01:10", True)
        page.click("#play")
        page.wait_for_function("Number(document.getElementById('time').value) > 71")
        assert page.pdf().startswith(b"%PDF")


def test_the_players_clock_names_another_day_and_a_repeated_hour(browser, tmp_path):
    day = railgpu.read(Path(__file__).parents[1] / "days/cases/repeated-hour/day.csv")
    moments = [0, 3 * 3600, 4 * 3600 - 1, 4 * 3600, 5 * 3600, 6 * 3600 - 1, 6 * 3600]
    with opened(browser, railgpu.solve(day, iterations=10), tmp_path) as page:
        assert page.evaluate("times => times.map(time => localTime(time))", moments) == list(
            map(day.clock.brief, moments)
        )


@pytest.mark.parametrize("containers", first_and_slow([0, 2000]))
def test_the_smallest_and_a_large_plan(browser, containers, tmp_path):
    instance = railgpu.generate_terminal(cranes=8, trains=6, wagons=240, containers=containers)
    with opened(browser, railgpu.solve(instance, iterations=64), tmp_path) as page:
        assert page.locator("#gantt .point").count() == page.locator("details tbody").count() == containers


@pytest.mark.parametrize("is_day", first_and_slow([True, False]))
def test_a_replans_page_shows_its_facts_and_plays_to_the_end(browser, is_day, tmp_path):
    scenario, old = (example(), schedule_of()) if is_day else (morning(), morning_schedule())
    scenario = scenario if is_day else scenario.replace(containers=[c for c in scenario.containers if c.id != "B"])
    with opened(browser, railgpu.replan(scenario, old, 100, iterations=100), tmp_path) as page:
        assert "facts" in page.text_content("#diagram") and "under way" in page.text_content("body")
        for time in (0, 60, 110, 150):
            page.locator("#time").fill(str(time))


@pytest.mark.parametrize(("suffix", "mark"), [(".png", b"\x89PNG"), (".svg", b"<svg"), (".pdf", b"%PDF")])
def test_pictures(suffix, mark, tmp_path):
    for schedule in (hostile_schedule(), railgpu.solve(morning(containers=[]))):
        schedule.write(tmp_path / f"plan{suffix}")
        content = (tmp_path / f"plan{suffix}").read_bytes()
        assert mark in content[:400]


def test_a_schedule_shows_itself_in_a_notebook():
    assert ElementTree.fromstring(hostile_schedule()._repr_svg_()).tag.endswith("svg")


def test_a_days_page_plays_and_keeps_users_text_as_text(browser, tmp_path):
    day = railgpu.generate_day(trains=5, outage=1)
    day = day.replace(
        name=HOSTILE, containers=[c.replace(id=HOSTILE + c.id, notes={HOSTILE: HOSTILE}) for c in day.containers]
    )
    with opened(browser, railgpu.solve(day, iterations=200), tmp_path) as page:
        pictures = set()
        for share in (0, 0.3, 0.9):
            page.evaluate("share => { slider.value = share * plan.makespan; drawTopView(); }", share)
            pictures.add(page.evaluate("canvas.toDataURL()"))
        assert len(pictures) == 3
        assert page.evaluate("document.getElementById('diagram').data.at(-1).name") == "break"
        assert "By the rule" in page.inner_text("main") and HOSTILE in page.text_content(".work")


def test_a_yards_page_shows_each_stack_at_any_time_and_how_full_it_is(browser, tmp_path):
    with opened(browser, plan_of(), tmp_path) as page:
        for time, stacks in {
            0: {"1": "PQ"},
            10: {"1": "P"},
            100: {"1": "P", "3": "Q"},
            3096: {"3": "Q", "5": "S"},
        }.items():
            page.locator("#time").fill(str(time))
            assert page.evaluate("Object.fromEntries(drawnStacks.map(each => [each.bay, each.ids.join('')]))") == stacks
        assert page.evaluate("document.getElementById('fill').data[0].y").count(0.5) == 2
        assert "fullest at 0:51:36" in page.inner_text("main") and "Left behind: S" in page.inner_text("main")
    day = yard()
    day = day.replace(containers=[unit.replace(id=HOSTILE + unit.id) for unit in day.containers])
    with opened(browser, railgpu.solve(day, method="rule"), tmp_path) as page:
        left, top, width, height = page.evaluate("drawnStacks[0].box")
        page.locator("#top-view").hover(position={"x": left + width / 2, "y": top + height / 2})
        assert page.inner_text("#stack-details") == f"Row A, bay 1, from the ground up: {HOSTILE}P, {HOSTILE}Q"
