"""Write the student edition: the chapters without solutions, and what they need to run."""

from __future__ import annotations

import argparse
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from handouts import ROOT, require_replaceable, write_folder
from student_book import README, SETTING_UP, contents, read_sources, student_book

# Sphinx fills these blocks in from the docstrings. Without it, Python's help shows them.
AUTODOC = re.compile(r"```\{eval-rst\}\n.*?```", re.DOTALL)
DOCUMENTED = re.compile(r"^\.\. [\w:]+:: (\S+)", re.MULTILINE)


def chapters_and_pages() -> dict[str, bytes]:
    """The students' book, as it reads in JupyterLab."""
    sources = read_sources(ROOT)
    del sources[f"{contents()['root']}.md"]  # the welcome page is built around a live figure
    del sources[SETTING_UP]  # the README takes its place
    files = student_book(sources, library="code")
    return {
        name: AUTODOC.sub(_as_help, content.decode()).encode() if name.endswith(".md") else content
        for name, content in files.items()
    }


def _as_help(block: re.Match[str]) -> str:
    calls = [f'help("{name}")' for name in DOCUMENTED.findall(block[0])]
    return "\n".join(["```python", *calls, "```"])


def build_wheel() -> tuple[str, bytes]:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder]
        done = subprocess.run([*command, str(ROOT)], capture_output=True, text=True)
        if done.returncode:
            raise ValueError(f"The library's wheel did not build:\n{done.stdout}{done.stderr}")
        (wheel,) = Path(folder).glob("*.whl")
        return wheel.name, wheel.read_bytes()


def write_edition(folder: Path) -> None:
    require_replaceable(folder)
    wheel_name, wheel = build_wheel()
    pins = (ROOT / "requirements.txt").read_text(encoding="utf-8").splitlines()
    texts = {
        "README.md": README.read_text(encoding="utf-8"),
        "check_python.py": (ROOT / "scripts" / "check_python.py").read_text(encoding="utf-8"),
        "requirements.txt": f"--constraint constraints.txt\n./{wheel_name}\njupyterlab\n",
        "constraints.txt": "# The versions that the book is tested with. Only those that are "
        "needed get installed.\n" + "".join(f"{pin}\n" for pin in pins if "==" in pin),
    }
    files = {name: text.encode() for name, text in texts.items()} | {wheel_name: wheel}
    licences = {name: (ROOT / name).read_bytes() for name in ("LICENSE", "LICENSE-TEXT.md")}
    write_folder(folder, chapters_and_pages() | files | licences)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    default = ROOT / "_build" / "student"
    parser.add_argument("folder", nargs="?", type=Path, default=default, help="_build/student")
    folder = parser.parse_args().folder
    try:
        write_edition(folder)
    except (OSError, ValueError) as error:
        sys.exit(str(error))
    print(f"The student edition is in {folder}. Hand out the whole folder.")


if __name__ == "__main__":
    main()
