"""The package as a reader installs it."""

import importlib
import os
import subprocess
import sys

import pytest
import yaml

import ckm_core as ckm


def python(*arguments, **options):
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_wheel_holds_the_cities_and_the_tables(installed, tmp_path):
    program = """
import ckm_core as ckm, ckm_core.study, ckm_core.teaching
print(ckm.__file__, {len(ckm.load_maps(city).gain_db) for city in ckm.CITIES})
ckm_core.study.load_table("placement")
ckm_core.teaching.check("1.1", None)
ckm.build_maps(ckm.sample_cells(ckm.load_maps("paris").select([0]), 20), "learned")
"""
    package = installed / "ckm_core"
    said = python("-c", program, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(installed)})
    assert said.startswith(f"{package / '__init__.py'} {{12}}")
    assert "ODbL" in (package / "cities" / "LICENSE.md").read_text(encoding="utf-8")


def test_the_citation_names_this_version(root):
    citation = yaml.safe_load((root / "CITATION.cff").read_bytes())
    assert citation["version"] == ckm.__version__


def test_importing_loads_no_heavy_library_until_it_is_used():
    program = "import sys, ckm_core; print(*sys.modules); ckm_core.read_log; print(*sys.modules)"
    first, later = (set(line.split()) for line in python("-c", program).splitlines())
    heavy = {"gstools", "joblib", "matplotlib", "pyproj", "scipy.signal", "scipy.stats", "tqdm"}
    heavy |= {"defusedxml", "shapely", "tifffile"}
    assert "ckm_core.placement" in first
    assert not first & {*heavy, "pandas", "ipywidgets", "ckm_core.teaching", "ckm_core.logs"}
    assert "pandas" in later


@pytest.mark.parametrize("part", ["", ".logs", ".mapping", ".placement", ".study", ".teaching"])
def test_the_reference_lists_every_public_name(root, part):
    reference = (root / "book" / "reference.md").read_text(encoding="utf-8")
    for name in importlib.import_module(f"ckm_core{part}").__all__:
        assert f" ckm_core{part}.{name}\n" in reference or f" ckm_core.{name}\n" in reference
