"""A Sphinx extension that lets the built book work with no kernel and no network."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

import nbformat
from docutils import nodes

# The welcome page has no code, so its live figure takes the place of this comment.
OPENING_FIGURE = "<!-- live figure -->"


def setup(app: Any) -> dict[str, bool]:
    # The kernels inherit these, and ckm_core.teaching then draws every frame to a file.
    os.environ["CKM_STATIC_FIGURES"] = "1"
    os.environ["CKM_PICTURES"] = str(Path(app.outdir) / "_figures")
    print_choices = Path(app.srcdir) / "book" / "print.toml"
    if print_choices.exists():  # then the figures are kept for the PDF too
        os.environ["CKM_PRINT"] = str(Path(app.outdir).parent / "print")
        os.environ["CKM_PRINT_CHOICES"] = str(print_choices)
    app.parallel = min(os.cpu_count() or 1, 4)  # Jupyter Book has no option for this
    app.connect("config-inited", _one_search_box)
    app.connect("builder-inited", _allow_parallel_reading)
    app.connect("env-before-read-docs", _spread_chapters)
    app.connect("source-read", _add_opening_figure)
    app.connect("doctree-read", _keep_equation_numbers)
    app.connect("html-page-context", _drop_thebe, priority=900)
    app.connect("build-finished", _drop_repeated_output)
    return {"parallel_read_safe": True}


def _one_search_box(app: Any, config: Any) -> None:
    """Unless told not to, the theme adds a bar that holds nothing but a second search box."""
    config.html_theme_options["navbar_persistent"] = []


def _allow_parallel_reading(app: Any) -> None:
    """These extensions keep no state while pages are read, but do not declare that."""
    for name in ("sphinx_multitoc_numbering", "sphinx-mathjax-offline", "sphinx_jupyterbook_latex"):
        if name in app.extensions:
            app.extensions[name].parallel_read_safe = True


def _spread_chapters(app: Any, env: Any, names: list[str]) -> None:
    """Each process takes a run of pages, so space the slow ones, the chapters, evenly."""
    chapters = [name for name in names if name.startswith("notebooks/")]
    others = [name for name in names if name not in chapters]
    places = {name: i / len(kind) for kind in (chapters, others) for i, name in enumerate(kind)}
    names.sort(key=places.__getitem__)


def _add_opening_figure(app: Any, page: str, source: list[str]) -> None:
    if page == app.config.root_doc and OPENING_FIGURE in source[0]:
        from ckm_core.teaching.live.welcome import opening_figure

        source[0] = source[0].replace(OPENING_FIGURE, f"```{{raw}} html\n{opening_figure()}\n```")


def _keep_equation_numbers(app: Any, tree: Any) -> None:
    r"""Sphinx wraps an equation of several lines in ``split``, inside which \tag is an error."""
    for equation in tree.findall(nodes.math_block):
        if r"\tag{" in equation.astext():
            equation["nowrap"] = True
            equation[:] = [nodes.Text(rf"\[{equation.astext().strip()}\]")]


def _drop_thebe(app: Any, page: str, template: str, context: dict[str, Any], tree: Any) -> None:
    """Jupyter Book always adds Thebe, which this book does not use, and declares it twice."""
    context["script_files"][:] = [
        script
        for script in context["script_files"]
        if "thebe" not in f"{script.filename} {script.attributes.get('body')}".lower()
    ]


def _drop_repeated_output(app: Any, error: Exception | None) -> None:
    """Mend the chapters as they were run, from which the handouts are made.

    Printed text arrives in pieces. MyST-NB joins them all into the first, but saves the rest too.
    """
    for path in Path(app.outdir).parent.glob("jupyter_execute/notebooks/*.ipynb"):
        chapter = nbformat.read(path, as_version=4)
        for cell in chapter.cells:
            pieces = [out for out in cell.get("outputs", []) if out.output_type == "stream"]
            if len(pieces) > 1:
                cell.outputs = [o for o in cell.outputs if o is pieces[0] or o not in pieces]
        nbformat.write(chapter, path)
