import itertools
import json
import re

import numpy as np
import pytest
import scipy.linalg

RING = "-graph ring:9 -directed -tau 2.5 -symmetry none"


def directed_ring_generator(nodes, tau):
    q = np.zeros((2**nodes, 2**nodes))
    for state in range(2**nodes):
        ill = state >> np.arange(nodes) & 1
        q[state, state ^ 1 << np.arange(nodes)] = np.where(ill, 1, tau * np.roll(ill, 1))
    return (q - np.diag(q.sum(axis=1)))[1:, 1:]


@pytest.mark.parametrize("ranks, extra", [(1, ""), (2, "-operator matfree"), (3, "-operator assembled")])
def test_complex_modes_match_lapack(sisq, ranks, extra):
    exact = sorted(scipy.linalg.eigvals(directed_ring_generator(9, 2.5)), key=lambda z: (-z.real, -z.imag))
    found = [complex(*pair) for pair in sisq.result(f"spectrum {RING} -count 5 {extra}", ranks)["eigenvalues"]]
    assert found[1].imag > 0
    assert found == pytest.approx(exact[:5], rel=1e-9)


@pytest.mark.parametrize("extra", ["-ksp_type bcgs", "-ksp_type fgmres", "-pc_type ilu", "-pc_type jacobi",
                                   "-pc_type lu", "-ksp_rtol 1e-3", "-method sweeps -ordering level"])
def test_petsc_options_change_the_solver_and_not_the_answer(sisq, extra):
    exact = np.linalg.solve(-directed_ring_generator(9, 2.5), np.ones(511))
    result = sisq.result(f"survival {RING} {extra}")
    assert result["method"] != "direct"
    assert result["mean"] == pytest.approx(exact[-1], rel=1e-10)
    assert result["mean_from_node"] == pytest.approx([exact[0]] * 9, rel=1e-10)


def test_eps_options_choose_eps(sisq):
    result = sisq.result(f"spectrum {RING} -eps_ncv 30")
    assert result["method"] == "eps"
    assert "raise -eps_ncv" in sisq.refusal(f"spectrum {RING} -count 6 -eps_max_it 1", 4)


@pytest.mark.parametrize("driver", ["transient -times 1", "survival", "spectrum", "metastable",
                                    "spreading -definition pathwise"])
def test_prevalence_sets_the_rate_in_every_driver(sisq, driver):
    tau = sisq.result(f"{driver} -graph ring:7 -prevalence 0.6")["tau"]
    assert sisq.result(f"metastable -graph ring:7 -tau {tau}")["prevalence"] == pytest.approx(0.6, abs=1e-9)


def test_the_default_target_follows_the_prevalence(sisq):
    assert sisq.result("spreading -graph ring:8 -prevalence 0.5")["target"] == 4


def test_survival_from_the_saved_metastable_state_is_exponential(sisq):
    sisq.run(f"metastable {RING} -save_state q.h5", 2)
    result = sisq.result(f"survival {RING} -start_state q.h5 -variance -method ksp -operator matfree", 2)
    assert result["mean"] * sisq.result(f"spectrum {RING}")["decay_rate"] == pytest.approx(1, rel=1e-9)
    assert result["variance"] == pytest.approx(result["mean"]**2, rel=1e-9)


def test_little_memory_selects_the_one_vector_path(sisq):
    plan = sisq.result("survival -graph ring:28 -symmetry none -tau 1 -dry_run -memory_limit 3G")
    assert plan["method"] == "sweeps" and plan["planned_memory_bytes"] < 9 * 2**28 + 3e8


@pytest.mark.parametrize("line, cause", [
    ("metastable -graph ring:18 -symmetry none -tau_rel 0.3 -precision single", "single precision goes no further"),
    ("survival -graph ws:14,4,0.3 -tau_rel 2 -variance", "amplifies rounding"),
    ("transient -graph ws:10,4,0.3 -tau 3 -times 1e7 -method shift-invert", "known only to an error of")])
def test_the_tolerance_that_a_failure_offers_is_reached(sisq, line, cause):
    message = sisq.refusal(f"{line} -tol {1e-6 if 'single' in line else 1e-14}", status=4)
    assert cause in message
    sisq.run(f"{line} {message.split('; use ')[-1]}")


@pytest.mark.parametrize("ranks", [1, 3])
def test_the_report_names_the_groups_and_the_monitor_each_cycle(sisq, ranks):
    homes = ["aeik", "bfjm", "cdghl"]
    links = [f"{x} {y} 1" for home in homes for x, y in itertools.combinations(home, 2)] + ["a b 1e-6", "f c 1e-6"]
    (sisq.folder / "homes.txt").write_text("source target weight\n" + "\n".join(links))
    done = sisq.run("survival -graph homes.txt -tau 3 -symmetry none -solver_monitor -format json", ranks)
    groups = re.findall(r"{(.*?)}", json.loads(done.stdout)["runs"][0]["groups"])
    assert sorted("".join(sorted(group.split(", "))) for group in groups) == homes
    assert done.stderr.count("cycle 2: 3 groups") == 1
