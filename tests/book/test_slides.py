"""The lectures, shown from their folder in Chromium with the network off."""

import os
import re
from pathlib import Path

import build_slides
import pytest
from bs4 import BeautifulSoup
from reader import drag, numbers_as_text

ROOT = Path(__file__).parents[2]
DECKS = sorted(path.stem for path in ROOT.glob("slides/*.md"))
LECTURE_MINUTES = 120
# Works every control of every moving figure, and lists those that leave the picture as it was.
DEAD_CONTROLS = """async () => {
  const dead = [];
  for (const control of document.querySelectorAll(".ckm-controls > *")) {
    const image = control.closest("figure").querySelector("img");
    const slider = control.querySelector("input");
    const moves = slider
      ? [slider.min, slider.max].map(end => () => {
          slider.value = end;
          slider.dispatchEvent(new Event("input"));
        })
      : [...control.querySelectorAll("button")].map(button => () => button.click());
    const seen = new Set();
    for (const move of moves) {
      move();
      await image.decode();
      seen.add(image.src);
    }
    if (seen.size < Math.max(moves.length, 2)) dead.push(image.alt);
  }
  return dead;
}"""


@pytest.fixture(scope="module")
def build(request, tmp_path_factory):
    """Builds the decks of a folder, and gives the folder that they were written to."""
    if not build_slides.REVEAL.is_dir():
        stop = pytest.fail if os.environ.get("CKM_REQUIRE_BROWSER") else pytest.skip
        stop(build_slides.NO_REVEAL)
    book = request.getfixturevalue("site").parent

    def run(source):
        out = tmp_path_factory.mktemp("slides")
        build_slides.main(["--source", str(source), "--build", str(book), "--out", str(out)])
        return out

    return run


@pytest.fixture(scope="module")
def lectures(build):
    return build(ROOT / "slides")


@pytest.fixture
def show(new_tab):
    """Opens a deck. A script error, or a request that fails or leaves its folder, is a fault."""

    def open_deck(path, width=1280, height=720):
        page = new_tab(width, height, inside=path.parent.as_uri())
        page.goto(path.as_uri())
        page.wait_for_function("window.Reveal.isReady()")
        page.evaluate("document.fonts.ready")
        page.add_script_tag(path=Path(__file__).with_name("slide_faults.js"))
        return page

    return open_deck


def turn_to(page, selector, which=0):
    """Shows the slide that holds this element, at its first step, and gives the element."""
    element = page.locator(selector).nth(which)
    element.evaluate("e => Reveal.slide(Reveal.getSlides().indexOf(e.closest('section')), 0, -1)")
    return element


def slides_of(path):
    return BeautifulSoup(path.read_bytes(), "html.parser").select("section")


@pytest.mark.parametrize("deck", DECKS)
def test_nothing_overflows_and_every_figure_moves(lectures, show, deck):
    page = show(lectures / f"{deck}.html")
    assert page.evaluate("deckFaults()") == []
    assert page.locator(".ckm-controls").count() > 0
    assert page.evaluate(DEAD_CONTROLS) == []
    for which in range(page.locator("figure:has([data-live])").count()):
        live = turn_to(page, "figure:has([data-live])", which).locator(".ckm-live")
        handle = live.locator("[data-handle]:visible").first
        seen = {numbers_as_text(live)}
        for sign in (1, -1):  # some start at an edge
            drag(handle, 24 * sign, -24 * sign)
            seen.add(numbers_as_text(live))
        assert len(seen) > 1


def test_a_deck_fits_an_old_projector_too(lectures, show):
    assert show(lectures / f"{DECKS[0]}.html", 1024, 768).evaluate("deckFaults()") == []


def test_the_check_of_the_layout_finds_a_slide_that_is_too_full(build, show, tmp_path):
    long = "- a point\n" * 20
    wide = "$$" + " + ".join("x" * 60) + "$$"
    text = f"# Fine\n\n## Long\n\n{long}\n## Wide\n\n{wide}\n\n## Slip\n\n$\\nosuchsign$\n"
    (tmp_path / "full.md").write_text(text, encoding="utf-8")
    faults = show(build(tmp_path) / "full.html").evaluate("deckFaults()")
    assert {fault.partition(":")[0] for fault in faults} == {"2. Long", "3. Wide", "4. Slip"}


def test_the_arrows_work_a_slider_and_the_clicker_still_turns_the_slide(lectures, show):
    page = show(lectures / f"{DECKS[0]}.html")
    slider = turn_to(page, ".ckm-controls input")
    place = page.evaluate("Reveal.getIndices()")
    start = slider.input_value()
    slider.press("ArrowRight")
    assert slider.input_value() != start
    assert page.evaluate("Reveal.getIndices()") == place
    moved = slider.input_value()
    page.keyboard.press("PageDown")
    assert slider.input_value() == moved
    assert page.evaluate("Reveal.getIndices()") != place


def test_a_quiz_shows_its_answer_only_after_a_key_press(lectures, show):
    page = show(lectures / f"{DECKS[0]}.html")
    quiz = turn_to(page, ".quiz")
    looks = "all => new Set(all.map(e => getComputedStyle(e).backgroundColor)).size"
    assert quiz.locator("li").evaluate_all(looks) == 1
    assert not quiz.locator(".reason").is_visible()
    page.keyboard.press("PageDown")
    quiz.locator(".reason").wait_for()
    page.evaluate("Promise.all(document.getAnimations().map(change => change.finished))")
    assert quiz.locator("li").evaluate_all(looks) == 2


def test_the_speaker_s_window_shows_the_notes(lectures, show):
    page = show(lectures / f"{DECKS[0]}.html")
    with page.expect_popup() as popup:
        page.keyboard.press("s")
    popup.value.get_by_text("At 0:00, for").wait_for()
    popup.value.close()


@pytest.mark.parametrize("deck", DECKS)
def test_a_lecture_has_notes_questions_and_steps_and_fits_its_time(lectures, deck):
    slides = slides_of(lectures / f"{deck}.html")
    assert all(len(slide.select(".notes p")) > 1 for slide in slides)  # the first gives the time
    assert sum(bool(slide.select(".quiz, blockquote")) for slide in slides) >= 8
    assert any(slide.select(".fragment .math") for slide in slides)
    minutes = sum(int(slide["data-timing"]) for slide in slides) / 60
    assert 0.85 * LECTURE_MINUTES <= minutes <= LECTURE_MINUTES


def test_the_decks_are_the_lectures_of_the_course_plan_and_cover_every_chapter(lectures):
    plan = (ROOT / "book" / "teaching.md").read_text(encoding="utf-8")
    planned = re.findall(r"^\| \d \| (\d\. .*?) \|", plan, re.MULTILINE)
    index = BeautifulSoup((lectures / "index.html").read_bytes(), "html.parser")
    assert [link.text for link in index.select("li a")] == planned
    assert len(planned) >= 6
    pages = "".join((lectures / link["href"]).read_text("utf-8") for link in index.select("li a"))
    shown = set(map(int, re.findall(r'class="source">Figure (\d+)\.', pages)))
    assert shown == {int(path.name[:2]) for path in ROOT.glob("notebooks/*.ipynb")}
