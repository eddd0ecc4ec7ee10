"""Write the book as a PDF, from the chapters and figures that the site's build has left."""

from __future__ import annotations

import argparse
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path

from printed_book import engine
from printed_book.manuscript import write_manuscript

ROOT = Path(__file__).resolve().parents[1]


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=ROOT / "_build", help="the site's _build")
    parser.add_argument("--out", type=Path, help="the folder for book.pdf; by default the same")
    args = parser.parse_args(arguments)
    if advice := engine.missing():
        sys.exit(advice)
    folder = args.out or args.build
    try:
        source = write_manuscript(ROOT, args.build, folder / "pdf")
        shutil.copyfile(engine.typeset(source), folder / "book.pdf")
    except (OSError, ValueError) as error:
        sys.exit(str(error))
    print(f"Wrote {folder / 'book.pdf'}.")
    log = source.with_suffix(".log").read_text(encoding="utf-8", errors="replace")
    if faults := engine.blemishes(log):
        sys.exit("\n  ".join([f"It has faults. The line numbers are those of {source}.", *faults]))


if __name__ == "__main__":
    main()
