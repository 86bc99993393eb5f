import numpy as np
import pytest
import scipy.io
import scipy.sparse


def test_the_karate_club(sisq):
    result = sisq.result("graph -graph karate")
    assert [result[key] for key in ("components", "max_degree", "group_order", "states_twins", "states_full")] == [
        1, 17, 480, 2415919104, 1509949440]
    assert result["mean_hop_count"] == pytest.approx(2702 / 1122)
    assert result["twins_memory_bytes"] == pytest.approx(16 * result["states_twins"], rel=0.01)


def test_a_huge_star_is_described_without_being_built(sisq):
    result = sisq.result("graph -graph star:100000")
    assert result["states_twins"] == 200000 and result["states_none"] is None
    assert result["log10_states_none"] == pytest.approx(1e5 * np.log10(2))
    assert result["mean_hop_count"] == pytest.approx(2 - 2e-5)


@pytest.mark.parametrize("space", ["", "-ordering gray", "-symmetry full"])
def test_an_exported_generator_gives_the_survival_time(sisq, space):
    sisq.run(f"graph -graph ring:6 -tau 0.7 -save_generator q.mtx {space}", 2)
    q = scipy.io.mmread(sisq.folder / "q.mtx").toarray()
    top = 63
    if space:
        rows = [line.split() for line in (sisq.folder / "q.states.txt").read_text().splitlines()[1:]]
        assert sum(float(count) for _, count in rows) == 64
        top = [nodes for nodes, _ in rows].index("111111")
    assert np.abs(q.sum(axis=1)).max() < 1e-14
    mean = np.linalg.solve(-q[1:, 1:], np.ones(len(q) - 1))[top - 1]
    assert mean == pytest.approx(sisq.result("survival -graph ring:6 -tau 0.7")["mean"])


def test_petsc_binary_holds_the_same_matrix(sisq):
    for name in "q.mtx", "q.petsc":
        sisq.run(f"graph -graph path:4 -tau 0.7 -save_generator {name}")
    words = np.fromfile(sisq.folder / "q.petsc", ">i8")
    size, entries = words[1], words[3]
    lengths, columns, rates = np.split(words[4:], [size, size + entries])
    matrix = scipy.sparse.csr_matrix((rates.view(">f8").astype(float), columns, np.r_[0, np.cumsum(lengths)]))
    assert np.array_equal(matrix.toarray(), scipy.io.mmread(sisq.folder / "q.mtx").toarray())


def test_drivers_print_the_closed_form(sisq):
    for line in "survival -graph star:50 -tau 0.4 -delta 2", "spreading -graph complete:50 -tau 0.05 -delta 2":
        result = sisq.result(line)
        assert result["symmetry"] == "twins"
        assert result["closed_form_mean"] == pytest.approx(result["mean"], rel=1e-12)
    result = sisq.result("transient -graph ring:5 -tau 0 -delta 2 -start_count 3 -times 1")
    assert result["closed_form_extinction_density"] == pytest.approx(result["extinction_density"])


def test_a_time_beyond_a_double_is_null_beside_its_logarithm(sisq):
    result = sisq.result("survival -graph complete:1600 -tau_rel 4")
    assert result["mean"] is None and "log10_mean" in result["notes"][0]
    assert result["log10_mean"] == pytest.approx(result["log10_closed_form_mean"], abs=1e-10)
