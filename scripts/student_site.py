"""Write the site without solutions, from the chapters as the book's build ran them."""

from __future__ import annotations

import argparse
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import yaml
from downloads import PLACE, require, with_downloads, zipped_edition
from handouts import ROOT, read_folder, require_replaceable, write_folder
from student_book import README, SETTING_UP, as_page, contents, read_sources, student_book

FIGURE = re.compile(rb"_figures/\w+\.\w+")
INTRODUCTION = f"""\
# Setting up

To read the book you need only a browser: its figures move without Python. To do the exercises,
download the student edition and unpack it. Its folder holds every chapter as a notebook.

{PLACE}

"""


def setting_up() -> str:
    """The book's page of this name is about the repository, so the edition's README stands in."""
    _, *sections = re.split(r"(?m)^(?=## )", README.read_text(encoding="utf-8"))
    # The site's footer states the licences.
    return INTRODUCTION + "".join(s for s in sections if not s.startswith("## Licences"))


def configuration() -> str:
    """The book's own, but with nothing run, and with no button that leads to the repository."""
    config = yaml.safe_load((ROOT / "_config.yml").read_text(encoding="utf-8"))
    config["execute"] = {"execute_notebooks": "off"}
    config["launch_buttons"] = {"binderhub_url": ""}
    config.pop("repository", None)
    for button in ("use_repository_button", "use_issues_button", "use_edit_page_button"):
        config["html"].pop(button, None)
    return yaml.safe_dump(config)


def build_pages(files: dict[str, bytes]) -> dict[str, bytes]:
    """Sphinx sees no page or chapter but these, so no download or index can hold another."""
    with tempfile.TemporaryDirectory() as temporary:
        source = Path(temporary)
        write_folder(source, files)
        pages = shutil.ignore_patterns("*.md", "*.ipynb")
        shutil.copytree(ROOT / "book", source / "book", ignore=pages, dirs_exist_ok=True)
        program = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()"]
        command = [*program, "build", temporary, "--warningiserror", "--keep-going"]
        done = subprocess.run(command, capture_output=True, text=True, errors="replace")
        if done.returncode:
            raise ValueError(f"The site without solutions did not build:\n{done.stderr[-4000:]}")
        return read_folder(source / "_build" / "html")


def write_site(build: Path, edition: Path, folder: Path) -> None:
    require_replaceable(folder)
    require(build / "html" / "index.html", "book")
    downloads = {"student.zip": zipped_edition(edition)}
    sources = read_sources(build / "jupyter_execute") | {SETTING_UP: as_page(setting_up())}
    files = student_book(sources, outputs=True)
    settings = {"_config.yml": configuration(), "_toc.yml": yaml.safe_dump(contents())}
    site = build_pages(files | {name: text.encode() for name, text in settings.items()})
    for name in filter(lambda name: name.endswith(".ipynb"), files):
        # A solution may draw a figure, so only those that a remaining cell shows are taken.
        for figure in map(bytes.decode, FIGURE.findall(files[name])):
            site[figure] = (build / "html" / figure).read_bytes()
        # The site's outputs point to its own files, and would be broken pictures in JupyterLab.
        site[f"_sources/{name}"] = (edition / name).read_bytes()
    write_folder(folder, with_downloads(site, downloads))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    build = ROOT / "_build"
    default = build / "student-site"
    parser.add_argument("folder", nargs="?", type=Path, default=default, help="_build/student-site")
    folder = parser.parse_args().folder
    try:
        write_site(build, build / "student", folder)
    except (OSError, ValueError) as error:
        sys.exit(str(error))
    print(f"The site without solutions is in {folder}.")


if __name__ == "__main__":
    main()
