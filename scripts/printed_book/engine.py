"""Find TeX, run it, and read its log. This needs only the standard library."""

from __future__ import annotations

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

TEMPLATE = Path(__file__).with_name("book.tex")
_PROGRAMS = ("xelatex", "latexmk", "kpsewhich")
_FONTS = ("texgyrepagella-regular.otf", "texgyreheros-regular.otf", "fplmr.pfb", "uplr8a.pfb")
_HOW_TO_INSTALL = """\
  Debian or Ubuntu: sudo apt-get install --no-install-recommends \\
                        latexmk texlive-xetex texlive-fonts-recommended fonts-texgyre
  macOS: brew install --cask mactex-no-gui, and open a new terminal
  Windows: install TeX Live, from https://tug.org/texlive/"""
# A line may stick out by less than this, and nobody will see it.
_SLACK_POINTS = 2.0


def missing() -> str:
    """What is not installed and how to get it, or nothing."""
    absent = [program for program in _PROGRAMS if not shutil.which(program)]
    if not absent:
        template = TEMPLATE.read_text(encoding="utf-8")
        packages = ",".join(re.findall(r"\\usepackage(?:\[.*?\])?\{(.*?)\}", template))
        files = [*(f"{package}.sty" for package in packages.split(",")), *_FONTS]
        found = subprocess.run(["kpsewhich", *files], capture_output=True, text=True).stdout
        absent = [file for file in files if f"/{file}" not in found]
    if not absent:
        return ""
    return f"The PDF needs TeX, and these are missing: {', '.join(absent)}.\n{_HOW_TO_INSTALL}"


def typeset(source: Path) -> Path:
    """Run LaTeX until the page numbers settle, and return the PDF."""
    command = ["latexmk", "-xelatex", "-g", "-interaction=batchmode", "-halt-on-error", source.name]
    environment = os.environ | {"max_print_line": "1000"}  # or the log breaks its lines
    run = subprocess.run(command, cwd=source.parent, env=environment, capture_output=True)
    if run.returncode:
        log = source.with_suffix(".log")
        text = log.read_text(encoding="utf-8", errors="replace") if log.exists() else ""
        error = re.search(r"^!.*(\n.*){0,5}", text, re.MULTILINE)
        said = error[0] if error else run.stderr.decode(errors="replace")[-1000:]
        source.with_suffix(".aux").unlink(missing_ok=True)  # half of one would stop the next run
        raise ValueError(f"LaTeX failed on {source}:\n{said}")
    return source.with_suffix(".pdf")


def blemishes(log: str) -> list[str]:
    """The log's missing characters, dead references, and things that run off the page."""
    faults = r"^Missing character.*|^LaTeX Warning: (?:Reference|Hyper reference|Label|Float too).*"
    found = re.findall(faults, log, re.MULTILINE)
    for box in re.finditer(r"^Overfull \\[hv]box \(([\d.]+)pt.*", log, re.MULTILINE):
        if float(box[1]) > _SLACK_POINTS:
            found.append(box[0])
    return list(dict.fromkeys(found))


if __name__ == "__main__":
    sys.exit(missing() or None)
