import os
import subprocess
import sys
from pathlib import Path

import chromium
import numpy as np
import pytest
from filelock import FileLock
from hypothesis import settings
from outside_data import data_folder
from playwright.sync_api import sync_playwright

import ckm_core as ckm

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

pytest.register_assert_rewrite("reader")

# These hold the wrong answers that test_exercises.py tries, and no test of their own.
collect_ignore = ["teaching/wrong_answers"]


def pytest_configure(config):
    config.pluginmanager.import_plugin("chapter_runs")


def pytest_collection_modifyitems(items):
    """Order the files so that no parallel worker waits for the site, or for the others at the end.

    One worker builds the site and tests it. The chapters and the study keep the others busy until
    it is built. The short files come last.
    """
    need_site = {item.path for item in items if "site" in getattr(item, "fixturenames", ())}

    def turn(path):
        groups = [
            path.name == "test_site.py",
            path.suffix == ".ipynb",
            path.parent.name == "study",
            path in need_site,
            path.parent.name in ("book", "scripts", "live", "teaching", "refining", "mapping"),
            True,
        ]
        return groups.index(True)

    items.sort(key=lambda item: turn(item.path))


@pytest.fixture(scope="session")
def root():
    return Path(__file__).parents[1]


@pytest.fixture(scope="session")
def outside():
    """Gives the path of a file that is not ours to bundle. Without it, the test is skipped."""
    folder = data_folder()

    def path_of(name):
        if not (folder / name).exists():
            pytest.skip(f"{name} is not in {folder}. Name the folder that holds it in CKM_DATA.")
        return folder / name

    return path_of


@pytest.fixture(scope="module")
def browser():
    if chromium.find() is None:
        stop = pytest.fail if os.environ.get("CKM_REQUIRE_BROWSER") else pytest.skip
        stop(chromium.MISSING)
    with sync_playwright() as playwright:
        yield chromium.launch(playwright)


@pytest.fixture(scope="module")
def window(browser):
    """An offline window with a touch screen. A new tab in it costs far less than a new window."""
    context = browser.new_context(offline=True, has_touch=True)
    context.new_page()  # without a tab, the window would close
    return context


@pytest.fixture
def new_tab(window):
    """Opens a tab. A script error fails the test, as does a request that is not ``inside``."""
    faults, pages = [], []

    def open_tab(width, height, inside="file:", window=window):
        page = window.new_page()
        pages.append(page)
        page.set_viewport_size({"width": width, "height": height})
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda line: line.type == "error" and faults.append(line.text))
        allowed = (inside, "data:", "blob:")
        page.on("request", lambda r: r.url.startswith(allowed) or faults.append(r.url))
        return page

    yield open_tab
    for page in pages:
        page.close()
    assert not faults


@pytest.fixture(scope="session")
def site(root, tmp_path_factory, worker_id):
    """A fresh build of the book, which all workers share, or the one that CKM_SITE names.

    The chapters as they were run are beside it, in ``jupyter_execute``.
    """
    if built := os.environ.get("CKM_SITE"):
        return Path(built).resolve()
    own = tmp_path_factory.getbasetemp()
    shared = own if worker_id == "master" else own.parent
    output = shared / "site"
    errors = shared / "site-errors.txt"
    with FileLock(shared / "site.lock"):
        if not errors.exists():
            errors.write_text(build_site(root, output), encoding="utf-8")
    assert not errors.read_text(encoding="utf-8")
    return output / "_build" / "html"


def build_site(root, output):
    """What went wrong, or nothing."""
    tools = Path(sys.executable).parent
    command = [tools / "jupyter-book", "build", root, "-W", "--keep-going", "--path-output", output]
    environment = os.environ | {"PATH": f"{tools}{os.pathsep}{os.environ['PATH']}"}
    build = subprocess.run(command, env=environment, capture_output=True, text=True)
    return f"The build failed. {build.stderr[-4000:]}" if build.returncode else ""


@pytest.fixture(scope="session")
def munich():
    return ckm.load_maps("munich").select([0, 1, 2])


@pytest.fixture(scope="session")
def random_maps():
    """Makes small maps of independent gains, with some cells closed."""

    def make(seed, count=2, nx=5, ny=4, step=0.0):
        rng = np.random.default_rng(seed)
        flyable = rng.random((ny, nx)) < 0.8
        flyable.flat[rng.integers(nx * ny)] = True
        x, y = 10.0 * np.arange(nx), 10.0 * np.arange(ny)
        stations = rng.uniform((0, 0, 2), (x[-1], y[-1], 2), (count, 3))
        gain_db = rng.uniform(-140, -70, (count, ny, nx))
        if step:  # coarse levels make ties
            gain_db = step * (gain_db / step).round()
        return ckm.ChannelMaps(ckm.Site(x, y, 50, stations, flyable), gain_db)

    return make
