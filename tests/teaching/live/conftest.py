import pytest


@pytest.fixture
def start(window, new_tab, root, tmp_path):
    """Starts a live figure as the site would, alone and offline. A script error fails the test."""
    starter = (root / "book" / "_static" / "live.js").as_uri()

    def open_figure(figure, width=800, window=window):
        path = tmp_path / f"{figure.module}.html"
        path.write_text(
            f'<!doctype html><meta charset="utf-8"><script src="{starter}"></script>'
            '<body style="font-family: sans-serif">'
            f'<figure style="margin: 0">{figure.script_tag()}</figure>',
            encoding="utf-8",
        )
        page = new_tab(width, 1000, window=window)
        page.goto(path.as_uri())
        page.locator(".ckm-started").wait_for()
        return page.locator(".ckm-live")

    return open_figure
