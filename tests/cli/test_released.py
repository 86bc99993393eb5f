"""What each release stored still opens, and leads to the same numbers."""
import json
import re
import shutil
import subprocess

import numpy as np
import pytest

from conftest import BUILD, ROOT

FIRST = ROOT / "tests" / "released" / "0.1"
COMMANDS = json.loads((FIRST / "commands.json").read_text())
HOW_IT_WAS_OBTAINED = re.compile("seconds|memory|applies|error|method|notes|operator|symmetry|^states$")


@pytest.mark.parametrize("name", [name for name in COMMANDS if name not in ("simulate", "graph")])
def test_results_states_and_checkpoints_of_the_first_release(sisq, name):
    shutil.copytree(FIRST, sisq.folder, dirs_exist_ok=True)
    resumes = (FIRST / f"{name}.checkpoint").exists()
    done = sisq.run(COMMANDS[name] + f" -checkpoint {name}.checkpoint" * resumes + " -format json")
    assert ("going on from" in done.stderr) == resumes
    tolerance = {"leja": 2e-4, "threshold": 1e-4}.get(name, 1e-8)
    for old, new in zip(json.loads((FIRST / f"{name}.json").read_text())["runs"], json.loads(done.stdout)["runs"]):
        for field, value in old.items():
            assert field in new
            if not HOW_IT_WAS_OBTAINED.search(field) and not isinstance(value, (str, type(None))):
                np.testing.assert_allclose(new[field], value, rtol=tolerance, atol=tolerance, err_msg=field)


@pytest.mark.parametrize("name", ["transient", "metastable", "simulate"])
def test_results_of_the_first_release_are_drawn(sisq, name):
    subprocess.run([BUILD / "bin" / "sisq-plot", FIRST / f"{name}.json", "-o", sisq.folder / "a.svg"], check=True)
    assert "<svg" in (sisq.folder / "a.svg").read_text()
