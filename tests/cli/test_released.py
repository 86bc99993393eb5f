"""What each release stored still opens, and leads to the same numbers."""
import json
import re
import shutil
import subprocess

import pytest

from conftest import BUILD, ROOT

RELEASED = ROOT / "tests" / "released"
COMMANDS = {folder.name: json.loads((folder / "commands.json").read_text()) for folder in sorted(RELEASED.iterdir())}
HOW_IT_WAS_OBTAINED = re.compile("seconds|memory|applies|error|method|notes|operator|symmetry|^states$")


def assert_kept(old, new, tolerance, where):
    if isinstance(old, dict):
        for field, value in old.items():
            assert field in new, where
            if not HOW_IT_WAS_OBTAINED.search(field):
                assert_kept(value, new[field], tolerance, f"{where}.{field}")
    elif isinstance(old, list):
        for old_item, new_item in zip(old, new, strict=True):
            assert_kept(old_item, new_item, tolerance, where)
    elif isinstance(old, (int, float)):
        assert abs(new - old) <= tolerance * (1 + abs(new)), where


@pytest.mark.parametrize("release, name", [(release, name) for release, commands in COMMANDS.items()
                                           for name in commands if name not in ("simulate", "graph")])
def test_results_states_and_checkpoints(sisq, release, name):
    stored = RELEASED / release
    shutil.copytree(stored, sisq.folder, dirs_exist_ok=True)
    resumes = (stored / f"{name}.checkpoint").exists()
    done = sisq.run(COMMANDS[release][name] + f" -checkpoint {name}.checkpoint" * resumes + " -format json")
    assert ("going on from" in done.stderr) == resumes
    tolerance = {"leja": 2e-4, "threshold": 1e-4}.get(name, 1e-8)
    for old, new in zip(json.loads((stored / f"{name}.json").read_text())["runs"], json.loads(done.stdout)["runs"]):
        if name in ("leja", "chebyshev", "uniformization"):
            # One checkpoint was written before the first pass of its stage, and so saves none.
            saved = 0 if (release, name) == ("0.2", "leja") else 1
            assert new["method"] == old["method"] and new["applies"] <= old["applies"] - saved
        assert_kept(old, new, tolerance, name)


@pytest.mark.parametrize("release", COMMANDS)
@pytest.mark.parametrize("name", ["transient", "metastable", "simulate"])
def test_results_are_drawn(sisq, release, name):
    subprocess.run([BUILD / "bin" / "sisq-plot", RELEASED / release / f"{name}.json", "-o", sisq.folder / "a.svg"],
                   check=True)
    assert "<svg" in (sisq.folder / "a.svg").read_text()
