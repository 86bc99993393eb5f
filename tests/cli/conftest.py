import json
import os
import pathlib
import shlex
import subprocess

import pytest

ROOT = pathlib.Path(__file__).resolve().parents[2]
BUILD = pathlib.Path(os.environ.get("SISQ_BUILD", ROOT / "build"))


class Drivers:
    """Runs the drivers in a folder of the test's own."""

    def __init__(self, folder):
        self.folder = folder

    def command(self, line, ranks=1):
        driver, *words = shlex.split(line)
        launcher = ["mpiexec", "-n", str(ranks)] if ranks > 1 else []
        return launcher + [str(BUILD / "bin" / f"sisq-{driver}"), *words, "-skip_petscrc"]

    def run(self, line, ranks=1, status=0):
        done = subprocess.run(self.command(line, ranks), cwd=self.folder, capture_output=True, text=True,
                              timeout=300)
        assert done.returncode == status, done.stderr
        return done

    def report(self, line, ranks=1):
        return json.loads(self.run(line + " -format json", ranks).stdout)

    def result(self, line, ranks=1):
        return self.report(line, ranks)["runs"][0]

    def refusal(self, line, status=2, ranks=1):
        """The one message of a failure."""
        done = self.run(line, ranks, status)
        messages = [text for text in done.stderr.splitlines() if text.startswith("sisq-")]
        assert len(messages) == 1 and not done.stdout and "PETSC ERROR" not in done.stderr, done.stderr
        return messages[0]


@pytest.fixture
def sisq(tmp_path):
    return Drivers(tmp_path)
