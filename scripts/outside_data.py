"""Where the tests and the benchmarks find the data that is not ours to bundle."""

from __future__ import annotations

import os
from argparse import ArgumentParser
from pathlib import Path

_DEFAULT = Path(__file__).resolve().parents[2] / "shared" / "data"


def data_folder() -> Path:
    """The folder that CKM_DATA names, or else ``shared/data`` beside the repository."""
    named = os.environ.get("CKM_DATA")
    if not named:
        return _DEFAULT
    folder = Path(named).expanduser().resolve()
    if not folder.is_dir():
        raise ValueError(f"CKM_DATA names {folder}, which is not a folder. Correct it or unset it.")
    return folder


def folder_holding(files: list[str], given: Path | None, parser: ArgumentParser) -> Path:
    """The folder given to a command, or else ``data_folder()``. It must hold these files."""
    try:
        folder = given or data_folder()
    except ValueError as error:
        parser.error(str(error))
    absent = [name for name in files if not (folder / name).is_file()]
    if absent:
        parser.error(
            f"{folder} lacks {', '.join(absent)}. Name the data's folder, here or in CKM_DATA. "
            "See book/extending.md."
        )
    return folder
