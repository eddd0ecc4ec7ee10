"""Search what students get for what only the full book should hold."""

import html
import io
import json
import re
import zipfile
import zlib
from pathlib import Path

import nbformat

BINARY = (".webp", ".png", ".npz", ".woff", ".woff2", ".ttf")
PRIVATE = {"solution", "claims"}


def words(text):
    """Just the words and numbers, so that neither markup nor layout can hide a line."""
    return re.findall(r"\w+", re.sub(r"(?<=\])\([\w./#-]+\)", "", text))


def without_tags(text):
    return html.unescape(re.sub(r"</?[a-z][^<>]*>", "", text))


def unescaped(text):
    """The text as it was before JSON, or JavaScript, escaped it."""
    return re.sub(r'\\(u[0-9a-fA-F]{4}|[nt"\\])', lambda m: json.loads(f'"{m[0]}"'), text)


def unpacked(files):
    """Every file, with those inside archives in the archives' place."""
    for name, content in files.items():
        if name.endswith((".zip", ".whl")):
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                yield from unpacked({f"{name}/{n}": archive.read(n) for n in archive.namelist()})
        elif name.endswith("objects.inv"):
            yield name, zlib.decompress(content.split(b"\n", 4)[4])
        else:
            yield name, content


def search(lines, files):
    """Which of these lines each file holds, for the files that hold any."""
    wanted = {line: set(line.split()) for line in lines}
    found = {}
    for name, content in unpacked(files):
        if name.endswith(BINARY):
            continue
        text = content.decode(errors="ignore")
        plain = unescaped(text)
        readings = {text, plain}
        if name.endswith((".html", ".ipynb", ".md", ".svg")):
            readings |= {html.unescape(plain), without_tags(text), without_tags(plain)}
        everything = [word for reading in readings for word in words(reading)]
        vocabulary = set(everything)
        joined = f" {' '.join(everything)} "
        if held := {k for k, v in wanted.items() if v <= vocabulary and f" {k} " in joined}:
            found[name] = held
    return found


def cells_of(build):
    """The cells of the chapters as they were run."""
    paths = sorted(build.glob("jupyter_execute/notebooks/*.ipynb"))
    return [cell for path in paths for cell in nbformat.read(path, 4).cells]


def tagged(cells, tags):
    return [cell for cell in cells if tags & set(cell.metadata.get("tags", []))]


def shown_by(cell):
    """A cell's source and its outputs, as the site shows them."""
    texts = [without_tags(cell.source) if cell.cell_type == "markdown" else cell.source]
    for output in cell.get("outputs", []):
        data = output.get("data", {})
        if "text/html" in data:
            page = re.sub(r"(?s)<style.*?</style>", "", data["text/html"])
            texts.append(" ".join(without_tags(page).split()))
        elif "image/png" not in data:
            texts.append(output.get("text", data.get("text/plain", "")))
    return "\n".join(texts)


def distinctive_lines(cells, public):
    """The lines of four words or more that the public text does not have as well."""
    lines = {" ".join(words(line)) for cell in cells for line in shown_by(cell).splitlines()}
    lines = {line for line in lines if line.count(" ") >= 3 and len(line) >= 15}
    return lines - search(lines, {"public": public.encode()}).get("public", set())


def calls_for_the_repository(text):
    """The make targets, scripts, tests and solutions that a text speaks of."""
    root = Path(__file__).parents[1]
    targets = re.findall(r"^([a-z-]+):", (root / "Makefile").read_text("utf-8"), re.MULTILINE)
    scripts = [path.name for path in root.glob("scripts/*.py") if path.stem != "check_python"]
    calls = [
        rf"(?:`|^|\$ )make (?:{'|'.join(targets)})\b",
        rf"(?<![\w/])(?:{'|'.join(scripts)})",
        r"(?<![\w/])(?:scripts|tests)/",
        r"(?:folded|worked|each|the) solutions? (?:is|are) folded|(?:folded|worked) solution",
        r"Show the solution",
    ]
    return re.findall("|".join(calls), text, re.MULTILINE)
