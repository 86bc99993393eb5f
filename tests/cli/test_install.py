import os
import subprocess

import numpy
import pytest
import scipy.io

from conftest import BUILD, ROOT

ANSWER = "prevalence 0.228151, mean survival time 20.3339"


def run(*command, **options):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, **options).stdout


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("installed")
    run("cmake", "--install", BUILD, "--prefix", folder)
    return folder


def test_an_installed_driver_runs_a_preset(prefix, tmp_path):
    preset = prefix / "share/sisq/petsc_options/florentine.opts"
    assert "0.2281510753" in run(prefix / "bin/sisq-transient", "-options_file", preset, cwd=tmp_path)


def test_a_project_finds_the_package(prefix, tmp_path, sisq):
    run("cmake", "-S", ROOT / "tests/consumer", "-B", tmp_path, "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={prefix}")
    run("cmake", "--build", tmp_path)
    assert ANSWER in run(tmp_path / "study")

    sisq.run("graph -graph ring:8 -tau 0.8 -symmetry none -save_generator q.mtx")
    generator = scipy.io.mmread(tmp_path / "q.mtx").toarray()
    printed = run("mpiexec", "-n", "2", tmp_path / "solvers")
    assert f"from node 0: {numpy.linalg.inv(numpy.eye(256) - generator)[1, 0]:.6f}" in printed
    assert f"decay rate: {-numpy.sort(numpy.linalg.eigvals(generator).real)[-2]:.6f}" in printed


def test_pkg_config_gives_the_flags(prefix, tmp_path):
    path = str(next(prefix.rglob("sisq.pc")).parent)
    flags = run("pkg-config", "--cflags", "--libs", "sisq", env={**os.environ, "PKG_CONFIG_PATH": path}).split()
    run("c++", ROOT / "tests/consumer/study.cpp", *flags, "-o", tmp_path / "study")
    assert ANSWER in run(tmp_path / "study")
