import pytest


@pytest.fixture
def start(window, root, tmp_path):
    """Starts a live figure as the site would, alone and offline. A script error fails the test."""
    faults, pages = [], []
    starter = (root / "book" / "_static" / "live.js").as_uri()

    def open_figure(figure, width=800, window=window):
        path = tmp_path / f"{figure.module}.html"
        path.write_text(
            f'<!doctype html><meta charset="utf-8"><script src="{starter}"></script>'
            '<body style="font-family: sans-serif">'
            f'<figure style="margin: 0">{figure.script_tag()}</figure>',
            encoding="utf-8",
        )
        page = window.new_page()
        page.set_viewport_size({"width": width, "height": 1000})
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda line: line.type == "error" and faults.append(line.text))
        pages.append(page)
        page.goto(path.as_uri())
        page.locator(".ckm-started").wait_for()
        return page.locator(".ckm-live")

    yield open_figure
    for page in pages:
        page.close()
    assert not faults
