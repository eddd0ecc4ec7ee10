"""A pytest plugin by which nbval's run of a chapter is also the test of its student edition.

The kernel moves to an empty folder, and takes ``ckm_core`` from the edition's wheel. It runs the
cells that students get, and moves their sliders. The solutions and the claims come last, so that
no other cell can depend on them. The site's build runs all the cells in their own order.
"""

import subprocess
import sys
from collections import defaultdict
from pathlib import Path

import nbformat
import pytest
from nbval.plugin import IPyNbCell, IPyNbFile, NbCellError

TESTS = Path(__file__).parent
ROOT = TESTS.parent


@pytest.fixture(scope="session")
def edition(tmp_path_factory):
    """A fresh student edition, outside the repository."""
    folder = tmp_path_factory.mktemp("edition") / "student"
    subprocess.run([sys.executable, ROOT / "scripts" / "student_edition.py", folder], check=True)
    return folder


@pytest.fixture(scope="session")
def installed(edition, tmp_path_factory):
    """A folder in which the edition's wheel is installed."""
    target, (wheel,) = tmp_path_factory.mktemp("installed"), edition.glob("*.whl")
    options = ["--quiet", "--no-deps", "--no-index", "--target", target]
    subprocess.run([sys.executable, "-m", "pip", "install", *options, wheel], check=True)
    return target


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    report = yield
    if isinstance(collector, IPyNbFile) and collector.path.parent == ROOT / "notebooks":
        begin, move = (
            pytest.Function.from_parent(collector, name=step.__name__, callobj=step)
            for step in (begin_as_a_student, each_slider_redraws_after_run_all)
        )
        public = [item for item in report.result if not is_private(item.cell)]
        private = [item for item in report.result if is_private(item.cell)]
        report.result = [begin, *public, move, *private]
    return report


def is_private(cell):
    return bool({"solution", "claims"} & set(cell.metadata.get("tags", [])))


def begin_as_a_student(request, edition, installed, tmp_path):
    chapter = request.node.parent
    # __import__ leaves no name behind, which a chapter could use without importing it.
    run(chapter, f"__import__('sys').path[:0] = {[str(installed), str(TESTS)]!r}")
    for kind in ("UserWarning", "RuntimeWarning"):
        run(chapter, f"__import__('warnings').simplefilter('error', {kind})")
    run(chapter, f"__import__('student_kernel').begin({str(tmp_path)!r}, {str(installed)!r})")
    handed_out = nbformat.read(edition / "notebooks" / chapter.path.name, 4)
    assert code_of(handed_out.cells) == code_of(c for c in chapter.nb.cells if not is_private(c))


def each_slider_redraws_after_run_all(request):
    run(request.node.parent, "__import__('student_kernel').move_the_sliders()")


def code_of(cells):
    return [cell.source for cell in cells if cell.cell_type == "code"]


def run(chapter, source):
    """Run one more cell in the chapter's kernel."""
    cell = nbformat.v4.new_code_cell(source)
    item = IPyNbCell.from_parent(
        chapter, name="added", cell_num=-1, cell=cell, options=defaultdict(bool)
    )
    try:
        item.runtest()
    except NbCellError as error:
        pytest.fail(f"{error}\n{error.inner_traceback}", pytrace=False)
