"""Files as the users' own tools write them."""
import gzip
import json
import re
import subprocess
import zipfile

import networkx
import numpy
import pandas
import pytest
import scipy.io
import scipy.sparse


def links_of(sisq, options, ranks=1):
    graph = sisq.report("graph " + options, ranks)["graph"]
    labels = graph["labels"]
    weights = graph.get("edge_weights", [1] * graph["links"])
    links = {(labels[a], labels[b]): weight for (a, b), weight in zip(graph["edges"], weights, strict=True)}
    return links if graph["directed"] else both_ways(links)


def both_ways(links):
    return links | {(target, source): weight for (source, target), weight in links.items()}


def plain(*pairs):
    return both_ways({tuple(pair): 1 for pair in pairs})


def random_network(directed, weighted):
    network = networkx.gnm_random_graph(9, 20, seed=3, directed=directed)
    for k, (_, _, data) in enumerate(network.edges(data=True)):
        data.update({"weight": 0.5 + k % 4} if weighted else {})
    return network


def dense(network):
    return networkx.to_numpy_array(network)


def sparse(network, layout):
    return scipy.sparse.coo_matrix(dense(network)).asformat(layout)


WRITERS = {
    "g.gexf": networkx.write_gexf,
    "g.json": lambda network, path: path.write_text(json.dumps(networkx.node_link_data(network))),
    "g.npy": lambda network, path: numpy.save(path, dense(network)),
    "fortran.npy": lambda network, path: numpy.save(path, numpy.asfortranarray(dense(network), ">f4")),
    "dense.npz": lambda network, path: numpy.savez_compressed(path, A=dense(network)),
    "csr.npz": lambda network, path: scipy.sparse.save_npz(path, sparse(network, "csr")),
    "csc.npz": lambda network, path: scipy.sparse.save_npz(path, sparse(network, "csc")),
    "coo.npz": lambda network, path: scipy.sparse.save_npz(path, sparse(network, "coo"), compressed=False),
    "matrix.xlsx": lambda network, path: networkx.to_pandas_adjacency(network).to_excel(path),
    "dense.mat": lambda network, path: scipy.io.savemat(path, {"A": dense(network), "note": "text"}),
    "sparse.mat": lambda network, path: scipy.io.savemat(path, {"A": sparse(network, "csc")}, do_compression=True),
    "old.mat": lambda network, path: scipy.io.savemat(path, {"A": dense(network)}, format="4"),
}
UNDIRECTED_WRITERS = {
    "g.adjlist": networkx.write_adjlist,
    "g.s6": networkx.write_sparse6,
    "g.sif": lambda network, path: path.write_text("".join(f"{a}\tpp\t{b}\n" for a, b in network.edges)),
    "links.xlsx": lambda network, path: networkx.to_pandas_edgelist(network).to_excel(path),
    "g.dl": lambda network, path: path.write_text(
        "DL N=9\nFORMAT = FULLMATRIX\nLABELS:\n0,1,2,3,4,5,6,7,8\nDATA:\n"
        + "\n".join(" ".join(f"{entry:g}" for entry in row) for row in dense(network))),
}


@pytest.mark.parametrize("name", WRITERS | UNDIRECTED_WRITERS)
def test_a_written_graph_is_read_back(sisq, name):
    is_rich = name in WRITERS
    network = random_network(is_rich, is_rich)
    (WRITERS | UNDIRECTED_WRITERS)[name](network, sisq.folder / name)
    first = 1 if name.endswith(".mat") else 0
    links = {(str(a + first), str(b + first)): weight for a, b, weight in network.edges(data="weight", default=1)}
    assert links_of(sisq, "-graph " + name, 2 if first else 1) == (links if is_rich else both_ways(links))


def test_a_sheet_or_variable_is_chosen_by_index(sisq):
    path, ring = dense(networkx.path_graph(3)), dense(networkx.cycle_graph(3))
    scipy.io.savemat(sisq.folder / "g.mat", {"path": path, "ring": ring})
    with pandas.ExcelWriter(sisq.folder / "g.xlsx") as book:
        pandas.DataFrame(path).to_excel(book, sheet_name="path")
        pandas.DataFrame(ring).to_excel(book, sheet_name="ring")
    for name in "g.mat", "g.xlsx":
        assert "-graph_index" in sisq.refusal("graph -graph " + name)
        assert len(links_of(sisq, f"-graph {name} -graph_index 2")) == 6


READ = {
    "hash_inside": ("from,to\nRoom # 2,Hall\nHall,Room # 3\n", plain(["Room # 2", "Hall"], ["Hall", "Room # 3"])),
    "line_break": ('source,target,remark\na,b,"two\nlines"\nb,c,one\n', plain("ab", "bc")),
    "commented_header": ("# weight, source, target\n1,7,8\n1,8,9\n", plain("78", "89")),
    "weight_before_value": ("graph { a -- b [weight=2, value=9] }", both_ways({("a", "b"): 2})),
    "reopened_subgraph": ("graph { subgraph s { a } subgraph s { b } -- c }", plain("ac", "bc")),
    "tabs": ("graph\n[\n\tnode\n\t[\n\t\tid\t1\n\t]\n\tnode [ id 2 ]\n\tedge [ source\t1 target\t2 ]\n]", plain("12")),
}


@pytest.mark.parametrize("name", READ)
def test_a_file_with_one_meaning_is_read(sisq, name):
    (sisq.folder / name).write_text(READ[name][0])
    assert links_of(sisq, "-graph " + name) == READ[name][1]


DOUBTFUL = {
    "onset,terminus,tail,head\n0,5,1,2\n3,9,2,3\n4,20,1,3\n11,12,3,4\n": "-columns tail,head",
    "1 2 3\n2 3\n3 4\n4\n": "-graph_format adjlist",
    "source,target\n1,2\n2,3\n4,\n1,3\n3,4\nNA,1\n": "-missing skip",
}


@pytest.mark.parametrize("text", DOUBTFUL)
def test_a_doubtful_table_is_refused_with_the_option_that_settles_it(sisq, text):
    (sisq.folder / "g").write_text(text)
    assert DOUBTFUL[text].split()[0] in sisq.refusal("graph -graph g -weights ignore")
    assert links_of(sisq, "-graph g " + DOUBTFUL[text]) == plain("12", "23", "13", "34")


FOREIGN = {
    "METIS": "4 4\n2 3\n1 3\n1 2 4\n3\n",
    "DIMACS": "c a triangle with a tail\np edge 4 4\ne 1 2\ne 2 3\ne 1 3\ne 3 4\n",
    "LGL": "# 1\n2\n3\n# 2\n3\n# 3\n4\n",
    "TGF": "1 one\n2 two\n3 three\n4 four\n#\n1 2 knows\n2 3\n1 3\n3 4\n",
}


@pytest.mark.parametrize("name", FOREIGN)
def test_the_conversion_offered_for_a_foreign_format_gives_its_graph(sisq, name):
    (sisq.folder / "FILE").write_text(FOREIGN[name])
    message = sisq.refusal("graph -graph FILE -weights ignore")
    assert name in message
    command, options = re.search(r"(awk .* > g\.edges), and give ([^,]*)", message).groups()
    subprocess.run(command, shell=True, cwd=sisq.folder, check=True)
    assert links_of(sisq, "-graph g.edges " + options) == plain("12", "23", "13", "34")


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_graph_comes_from_standard_input(sisq, ranks):
    done = subprocess.run(sisq.command("graph -graph - -format json -output -", ranks), cwd=sisq.folder,
                          input=gzip.compress(b"a b\nb c\n"), capture_output=True, check=True)
    assert json.loads(done.stdout)["graph"]["labels"] == ["a", "b", "c"]
    assert not list(sisq.folder.iterdir())


def test_a_file_that_expands_past_the_limit_is_not_held(sisq):
    piece = bytes(2**24)
    (sisq.folder / "g.gz").write_bytes(gzip.compress(piece) * 130)
    with zipfile.ZipFile(sisq.folder / "g.npz", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        with archive.open("A.npy", "w", force_zip64=True) as member:
            for _ in range(130):
                member.write(piece)
    for name in "g.gz", "g.npz":
        limited = ["prlimit", f"--data={2**30}", *sisq.command("graph -graph " + name)]
        done = subprocess.run(limited, cwd=sisq.folder, capture_output=True, text=True)
        assert done.returncode == 3 and "2 GiB" in done.stderr, done.stderr
