"""The built site, opened from its folder in Chromium with the network off."""

import os
from pathlib import Path
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

import nbformat
import pytest
import yaml
from bs4 import BeautifulSoup
from reader import assert_it_answers_mouse_touch_and_keys

ROOT = Path(__file__).parents[2]
TOC = yaml.safe_load((ROOT / "_toc.yml").read_text(encoding="utf-8"))
PAGES = [TOC["root"], *(page["file"] for part in TOC["parts"] for page in part["chapters"])]
CHAPTERS = [page for page in PAGES if page.startswith("notebooks/")]
LIVE = [TOC["root"], *(CHAPTERS[number - 1] for number in (1, 2, 3, 4, 5, 7, 13, 14))]

# Text whose contrast with the nearest opaque background is under 3 to 1.
FAINT_TEXT = """() => {
  const parse = colour => colour.match(/[\\d.]+/g).map(Number);
  const light = rgb => [0.2126, 0.7152, 0.0722].reduce(
    (sum, weight, i) => sum + weight * (rgb[i] / 255) ** 2.2, 0.05);
  const ground = e => {
    const rgba = e ? parse(getComputedStyle(e).backgroundColor) : [255, 255, 255];
    return (rgba[3] ?? 1) > 0.9 ? rgba : ground(e.parentElement);
  };
  const text = "p, li, td, th, pre, summary, figcaption, output, label span, mjx-container";
  return [...document.querySelector("article").querySelectorAll(text)].filter(e => {
    const ratio = light(parse(getComputedStyle(e).color)) / light(ground(e));
    return e.innerText.trim() && Math.max(ratio, 1 / ratio) < 3;
  }).map(e => e.innerText.slice(0, 40));
}"""
WRAPPED_CODE = """() => [...document.querySelectorAll(".cell_input pre")].filter(code => {
  const height = code.offsetHeight;
  code.style.whiteSpace = "pre";
  return code.offsetHeight < height || code.scrollWidth > code.clientWidth;
}).map(code => code.textContent.slice(0, 60))"""
CLIPPED_MATHS = """() => [...document.querySelectorAll("div.math")].filter(equation => {
  const left = e => e.getBoundingClientRect().left;
  return [...equation.querySelectorAll("mjx-c")].some(sign => left(sign) < left(equation) - 1);
}).map(equation => equation.textContent)"""
RAW_MATHS = """() => {
  const article = document.querySelector("article").cloneNode(true);
  const bad = [...article.querySelectorAll("mjx-merror, mjx-mtext[style*=red], .math")]
    .filter(e => !e.querySelector("mjx-container")).map(e => e.textContent);
  article.querySelectorAll("pre, code, .math, script, style").forEach(e => e.remove());
  return bad.concat(article.textContent.match(/.{0,20}(\\$|\\\\[a-z]{2,}).{0,20}/g) ?? []);
}"""


@pytest.fixture
def visit(new_tab, site):
    """Opens a page with everything unfolded. A script error or a failed request fails the test."""
    pages = []

    def open_page(name, width=1280, theme="light", query=""):
        page = new_tab(width, 900)
        page.emulate_media(color_scheme=theme)
        page.goto((site / f"{name}.html").as_uri() + query)
        page.evaluate("window.MathJax?.startup?.promise")
        page.evaluate("document.querySelectorAll('article details').forEach(d => d.open = true)")
        page.evaluate("document.fonts.ready")
        page.wait_for_function("!document.querySelector('figure:not(.ckm-started) [data-live]')")
        pages.append(page)
        return page

    yield open_page
    for page in pages:
        page.evaluate("localStorage.clear()")  # the theme keeps its choice there


@pytest.mark.parametrize("name", PAGES)
def test_a_page_on_a_laptop(visit, site, name):
    """A page is slow to load, so one load serves every check. Those that change it come last."""
    page = visit(name, 1280, "light")
    assert_it_is_typeset_and_legible(page, 1280, "light")
    assert_it_is_light(page, site / f"{name}.html")
    assert_its_links_lead_somewhere(page)
    if name in CHAPTERS:
        assert page.locator(".search-button-field:visible").count() == 1
        assert_each_control_changes_its_picture_from_the_keyboard(page)
        assert page.evaluate(WRAPPED_CODE) == []
    if name in LIVE:
        assert_a_live_figure_answers_and_prints_as_a_still(page, name)


@pytest.mark.parametrize("name", PAGES)
def test_a_page_on_a_phone_in_the_dark(visit, name):
    page = visit(name, 390, "dark")
    assert_it_is_typeset_and_legible(page, 390, "dark")
    if name in LIVE:
        assert_a_live_figure_answers_and_prints_as_a_still(page, name)


def assert_it_is_typeset_and_legible(page, width, theme):
    assert page.evaluate("document.documentElement.dataset.theme") == theme
    assert page.evaluate(RAW_MATHS) == []
    assert page.evaluate(CLIPPED_MATHS) == []
    assert page.evaluate(FAINT_TEXT) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    images = page.locator("article img").evaluate_all(
        "all => all.map(i => [i.naturalWidth, i.alt])"
    )
    for natural_width, alt in images:
        assert natural_width > 0, alt
        assert len(alt) > 20


def assert_each_control_changes_its_picture_from_the_keyboard(page):
    figures = page.locator("figure:has(.ckm-controls)").all()
    assert figures
    for figure in figures:
        for control in figure.locator(".ckm-control").all():
            assert control.locator("span").inner_text()
            presses = [(button, "Enter") for button in control.locator("button").all()]
            slider = [(control.locator("input"), key) for key in ("Home", "ArrowRight", "End")]
            seen = []
            for element, key in presses or slider:
                element.press(key)
                source = figure.locator("img").evaluate("i => i.decode().then(() => i.src)")
                seen.append((control.locator("output, [aria-pressed=true]").inner_text(), source))
            settings, pictures = map(set, zip(*seen, strict=True))
            assert len(pictures) == len(settings) > 1


def assert_a_live_figure_answers_and_prints_as_a_still(page, name):
    figures = page.locator("figure:has(.ckm-live)").all()
    assert figures
    for figure in figures:
        assert not figure.locator("img").is_visible()
        assert_it_answers_mouse_touch_and_keys(figure.locator(".ckm-live"))
    assert page.url.endswith(f"{name}.html")  # the arrows did not turn the page
    page.emulate_media(media="print")
    for figure in figures:
        assert figure.locator("img").is_visible()
        assert not figure.locator(".ckm-live").is_visible()


def assert_it_is_light(page, path):
    assets = page.evaluate(
        "[...document.querySelectorAll('[src], link[rel=stylesheet]')].map(e => e.src || e.href)"
    )
    files = {url2pathname(urlsplit(url).path) for url in [page.url, *assets] if url[:5] == "file:"}
    assert sum(map(os.path.getsize, files)) < 8e6
    assert path.stat().st_size < 600_000


def assert_its_links_lead_somewhere(page):
    links = page.evaluate("[...document.links].map(a => a.href)")
    for link in {urlsplit(link) for link in links if link.startswith("file:")}:
        target = Path(url2pathname(link.path))
        assert target.is_file(), link
        if link.fragment:
            assert f'id="{unquote(link.fragment)}"' in target.read_text(encoding="utf-8"), link


@pytest.mark.parametrize("name", CHAPTERS)
def test_solutions_start_folded(site, name):
    page = BeautifulSoup((site / f"{name}.html").read_bytes(), "html.parser")
    solutions = page.find_all(string=lambda text: text.startswith("# Solution "))
    assert solutions
    assert not any(text.find_parent("details").has_attr("open") for text in solutions)


@pytest.mark.parametrize("name", CHAPTERS)
def test_the_chapter_that_the_handouts_read_prints_what_the_page_does(site, name):
    page = BeautifulSoup((site / f"{name}.html").read_bytes(), "html.parser")
    cells = nbformat.read(site.parent / "jupyter_execute" / f"{name}.ipynb", 4).cells
    shown = [cell for cell in cells if "claims" not in cell.metadata.get("tags", [])]
    saved = [out.text for cell in shown for out in cell.get("outputs", []) if "text" in out]
    assert saved
    assert "".join(saved).split() == " ".join(o.text for o in page.select(".stream")).split()


def test_search_finds_a_chapter(visit):
    page = visit("search", query="?q=Lagrangian")
    page.locator("#search-results a[href*='04_kriging']").first.wait_for()
