"""Write the site to publish: the built book, with the PDF, the slides and the student edition."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from downloads import require, with_downloads, zipped_edition
from handouts import ROOT, read_folder, write_folder


def write_site(build: Path, folder: Path) -> None:
    require(build / "html" / "index.html", "book")
    require(build / "book.pdf", "pdf")
    require(build / "slides" / "index.html", "slides")
    downloads = {f"slides/{name}": file for name, file in read_folder(build / "slides").items()}
    downloads["book.pdf"] = (build / "book.pdf").read_bytes()
    downloads["student.zip"] = zipped_edition(build / "student")
    write_folder(folder, with_downloads(read_folder(build / "html"), downloads))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    build = ROOT / "_build"
    parser.add_argument("folder", nargs="?", type=Path, default=build / "site", help="_build/site")
    folder = parser.parse_args().folder
    try:
        write_site(build, folder)
    except (OSError, ValueError) as error:
        sys.exit(str(error))
    print(f"The site is in {folder}. It shows every solution.")


if __name__ == "__main__":
    main()
