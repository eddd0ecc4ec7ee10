"""What everything that is handed out shares: stripping, and writing safely."""

from __future__ import annotations

import hashlib
import json
import shutil
from collections.abc import Mapping
from pathlib import Path

import nbformat
from nbconvert.preprocessors import ClearOutputPreprocessor, TagRemovePreprocessor
from nbformat import NotebookNode

ROOT = Path(__file__).resolve().parents[1]
MANIFEST = ".manifest.json"


def for_students(notebook: NotebookNode, *, outputs: bool = False) -> NotebookNode:
    """A copy with no solutions or claims, and with no outputs unless they are asked for."""
    copy = nbformat.from_dict(notebook)
    TagRemovePreprocessor(remove_cell_tags={"solution", "claims"}).preprocess(copy, {})
    if not outputs:
        ClearOutputPreprocessor().preprocess(copy, {})
    copy.metadata.pop("widgets", None)
    return copy


def write_folder(folder: Path, files: Mapping[str, bytes]) -> None:
    """Make ``folder`` hold just these files, unless that would destroy someone's work."""
    require_replaceable(folder)
    for old in list(folder.iterdir()) if folder.exists() else []:
        if old.is_dir():
            shutil.rmtree(old)
        else:
            old.unlink()
    folder.mkdir(parents=True, exist_ok=True)
    # The manifest goes first, so that an interrupted run can be repeated.
    digests = {name: _digest(content) for name, content in files.items()}
    (folder / MANIFEST).write_text(json.dumps(digests, indent=1), encoding="utf-8")
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def read_folder(folder: Path) -> dict[str, bytes]:
    """The files in a folder and below it, by their path from there, without the hidden ones."""
    paths = {path.relative_to(folder).as_posix(): path for path in sorted(folder.rglob("*"))}
    return {
        name: path.read_bytes()
        for name, path in paths.items()
        if path.is_file() and "/." not in f"/{name}"
    }


def require_replaceable(folder: Path) -> None:
    """Raise unless everything in ``folder`` is as :func:`write_folder` left it."""
    if not folder.exists():
        return
    if not folder.is_dir():
        raise ValueError(f"{folder} is a file. Name a new folder.")
    try:
        digests = dict(json.loads((folder / MANIFEST).read_bytes()))
    except (OSError, TypeError, ValueError):
        digests = {}
    parents = {parent.as_posix() for name in digests for parent in Path(name).parents}
    for path in folder.rglob("*"):
        name = path.relative_to(folder).as_posix()
        if path.name == ".DS_Store" or (digests and name == MANIFEST):
            continue
        ours = name in parents if path.is_dir() else name in digests
        if not ours or path.is_symlink():
            fault = "this command did not write"
        elif path.is_file() and digests[name] != _digest(path.read_bytes()):
            fault = "has been changed"
        else:
            continue
        raise ValueError(
            f"{folder} holds {name}, which {fault}, so nothing was replaced. "
            "Move or delete the folder yourself, or name another."
        )


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
