import csv
import io
import os
import subprocess
import sys

import networkx as nx
import pandas as pd
import pytest

import lowhop_dask as lh
from lowhop_dask.cli.main import main

ROADS = "from,to,km\nNA,007,1.5\n007,=1+1,2\nNA,=1+1,9\nfar,away,1\n"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "roads.csv").write_text(ROADS)
    (tmp_path / "demand.csv").write_text("vertex;demand\nNA;2,5\n=1+1;-2,5\n")

    def run(command):
        try:
            status = main(command.split())
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


def test_info(run):
    status, out, _ = run("info roads.csv")
    assert status == 0
    assert {"vertices: 5", "edges: 4", "weights: 1 to 9"} <= set(out.splitlines())


def test_a_path_in_the_user_s_labels_with_formulas_kept_as_text(run):
    assert run("path roads.csv NA =1+1") == (
        0,
        "step,vertex\n0,NA\n1,007\n2,'=1+1\n",
        "length 3.5, solver search\n",
    )


def test_distances_from_a_saved_index_to_parquet(run):
    assert run("index roads.csv saved --epsilon 0.1")[0] == 0
    status, out, err = run("distances saved NA -o out.parquet")
    assert (status, out, err) == (0, "", "3 of 5 vertices reached, solver shortcuts\n")
    found = pd.read_parquet("out.parquet").set_index("vertex").distance
    assert found.to_dict() == {
        "NA": 0,
        "007": 1.5,
        "=1+1": 3.5,
        "far": float("inf"),
        "away": float("inf"),
    }
    assert "built for --epsilon 0.1" in run("distances saved NA --epsilon 0")[2]
    assert "does not apply" in run("info saved --weight none")[2]


def test_integer_labels(run, tmp_path):
    (tmp_path / "ids.txt").write_text(f"-5 {10**15}\n")
    assert run(f"path ids.txt -5 {10**15}")[1] == f"step,vertex\n0,-5\n1,{10**15}\n"


def test_a_saved_emulator_must_be_asked_for(run):
    lh.build_emulator(lh.read_graph("roads.csv")).save("saved")
    assert "--solver emulator" in run("path saved NA 007")[2]
    assert run("path saved NA 007 --solver emulator")[2] == "length 1.5, solver emulator\n"


def test_flow(run, tmp_path):
    status, _, err = run("flow roads.csv demand.csv -o flow.csv --npartitions 2")
    assert (status, err.split(",")[0]) == (0, "cost 8.75")
    assert (tmp_path / "flow.csv").read_text() == "source,target,flow\n'=1+1,007,2.5\n007,NA,2.5\n"


@pytest.mark.parametrize(
    ("command", "status", "message"),
    [
        ("path roads.csv NA far", 1, "no path from NA to far"),
        ("path roads.csv NA nowhere", 2, "no vertex is labelled 'nowhere'"),
        ("path roads.csv NA", 2, "required: target"),
        ("path roads.csv NA 007 --epsilon -1", 2, "epsilon"),
        ("info absent.csv", 2, "no such file"),
        ("info roads.csv --weight to", 2, "set --columns"),
        ("flow roads.csv roads.csv", 2, "expected two columns"),
        ("distances roads.csv NA -o roads.csv", 2, "never writes"),
        ("distances r*.csv NA -o ./link.csv", 2, "never writes"),
        ("flow roads.csv demand.csv -o demand.csv", 2, "never writes"),
        ("distances roads.csv NA -o out.xlsx", 2, "should end in"),
        ("index roads.csv roads.csv", 2, "never writes"),
        ("index roads.csv .", 2, "not saved lowhop work"),
        ("distances roads.csv NA -o absent/out.csv", 2, "cannot write"),
    ],
)
def test_errors_are_one_line_and_touch_nothing(run, tmp_path, command, status, message):
    os.link("roads.csv", "link.csv")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    found, out, err = run(command)
    assert (found, out, err.count("\n")) == (status, "", 1)
    assert err.startswith("lowhop: error: ")
    assert message in err
    assert before == {path: path.read_bytes() for path in tmp_path.iterdir()}


@pytest.mark.parametrize(
    "demand", [",vertex,demand\n0,3,-3\n1,0,3\n", "demand,node\n-3,3\n3,0\n", ",0\n3,-3\n0,3\n"]
)
def test_the_columns_of_a_demand(run, tmp_path, demand):
    (tmp_path / "ids.csv").write_text("0,1,1\n1,2,2\n2,3,3\n")
    (tmp_path / "demand.csv").write_text(demand)
    assert run("flow ids.csv demand.csv")[1] == "source,target,flow\n1,0,3\n2,1,3\n3,2,3\n"


def test_a_demand_at_an_unknown_vertex(run, tmp_path):
    (tmp_path / "demand.csv").write_text("NA,1\nnowhere,-1\n")
    assert "demand.csv, line 2: the graph has no such vertex" in run("flow roads.csv demand.csv")[2]


def test_as_a_process_on_a_cluster(run, cluster):
    command = [sys.executable, "-m", "lowhop_dask", "distances", "roads.csv", "NA"]
    remote = subprocess.run(
        [*command, "--scheduler", cluster.scheduler_address], capture_output=True, text=True
    )
    assert (remote.returncode, remote.stdout, remote.stderr) == run("distances roads.csv NA")


@pytest.mark.parametrize("demand", ["", "\ufeff", "\n\n", "# none\n", "vertex,demand\n", ",\n"])
def test_a_demand_without_rows(run, tmp_path, demand):
    (tmp_path / "demand.csv").write_text(demand, "utf-8")
    status, out, err = run("flow roads.csv demand.csv")
    assert (status, out) == (2, "")
    assert "demand.csv holds no rows" in err


@pytest.mark.parametrize(
    "supply", ["\u22121500.5", "\u20131500.5", "\uff0d\uff11500\uff0e5", '"\u22121,500.5"']
)
def test_a_demand_with_a_unicode_minus(run, tmp_path, supply):
    (tmp_path / "demand.csv").write_text(f"NA,{supply}\n007,1500.5\n", "utf-8")
    assert run("flow roads.csv demand.csv")[1] == "source,target,flow\nNA,007,1500.5\n"


def test_a_label_may_be_typed_in_either_normal_form(run, tmp_path):
    (tmp_path / "cafes.csv").write_text("Cafe\u0301,Bern,2\n", "utf-8")
    assert run("path cafes.csv Caf\xe9 Bern")[1] == "step,vertex\n0,Cafe\u0301\n1,Bern\n"


def test_advice_on_directions_names_the_flags(run, tmp_path):
    (tmp_path / "streets.csv").write_text("u,v,oneway\n1,2,maybe\n")
    assert "--directed to read each row as one arc, or --no-directed" in run("info streets.csv")[2]
    assert "arcs: 1" in run("info streets.csv --directed")[1]
    assert "edges: 1" in run("info streets.csv --no-directed")[1]


@pytest.mark.parametrize(
    ("label", "cell"),
    [
        ("a\r=1+1", '"a\r=1+1"'),
        ("\n=x", '"\'\n=x"'),
        ("\xa0@x", "'\xa0@x"),
        ("a;=1", '"a;=1"'),
        ('a",=1', '"a"",=1"'),
    ],
)
def test_a_label_stays_one_cell_of_text(run, tmp_path, label, cell):
    pd.DataFrame({"u": ["s"], "v": [label]}).to_parquet("odd.parquet")
    out = run("distances odd.parquet s")[1]
    run("distances odd.parquet s -o out.csv")
    assert (tmp_path / "out.csv").read_bytes().decode() == out
    assert f"\n{cell},1\n" in out
    assert [len(row) for row in csv.reader(io.StringIO(out, newline=""))] == [2, 2, 2]


HEADER = "origin,destination,distance\n"


@pytest.mark.parametrize("saved", [False, True])
def test_a_directed_graph_and_its_index(run, saved):
    assert run("index roads.csv saved --directed --epsilon 0")[0] == 0
    graph, solver = ("saved", "shortcuts") if saved else ("roads.csv --directed", "search")
    assert run(f"path {graph} NA =1+1")[2] == f"length 3.5, solver {solver}\n"
    assert run(f"path {graph} 007 NA")[0] == 1
    for options, reached in [
        ("007", {"007,0", "'=1+1,2"}),
        ("007 --reverse", {"007,0", "NA,1.5"}),
        ("=1+1 --reverse --cutoff 2", {"'=1+1,0", "007,2"}),
    ]:
        rows = run(f"distances {graph} {options}")[1].splitlines()[1:]
        assert (len(rows), {row for row in rows if "inf" not in row}) == (5, reached)
    for options, rows in [
        ("--origins far 007", "far,away,1\nfar,far,0\n007,007,0\n007,'=1+1,2\n"),
        ("--origins NA =1+1 far 007 --destinations 007", "NA,007,1.5\n007,007,0\n"),
        ("--origins NA --cutoff 1.5", "NA,007,1.5\nNA,NA,0\n"),
        ("--origins NA --destinations far", ""),
    ]:
        report = f"{len(rows.split())} pairs reached, solver {solver}\n"
        assert run(f"table {graph} {options}") == (0, HEADER + rows, report)


@pytest.mark.parametrize(
    "ends",
    [
        "from.txt to.txt",
        "--epsilon 0 from.txt to.txt",
        "to.txt --origins NA",
        "from.txt --destinations 007",
    ],
)
def test_a_table_s_ends_are_files_or_typed(run, tmp_path, ends):
    (tmp_path / "from.txt").write_text("NA")
    (tmp_path / "to.txt").write_text("007\n")
    assert run(f"table roads.csv {ends}")[1] == HEADER + "NA,007,1.5\n"


@pytest.mark.parametrize(
    ("labels", "content"),
    [
        (["b", "a"], b'\xef\xbb\xbfOrigin\r\n"b"\r\n\r\n a \r\n'),
        (["b", "a"], "b\ra".encode("utf-16")),
        (["b", "a"], b"# depots\ndepot;beds\nb;1,5\na;2\n;\n"),
        (["b", "a"], b"b,x\na,y,z\n"),
        (["node", "#a"], b"node\n#a\n"),
        (["Z\xfcrich", "New York"], b"stop_id\nZ\xfcrich\nNew York\n"),
        (["Paris, Texas", "Paris"], b"Paris, Texas\nParis\n"),
        (["Paris, Texas", "Paris"], b'name,state\n"Paris, Texas",TX\nParis,\n'),
        ([5, 0], b"depot\n5.0\n0\n"),
        ([5, 0], b"5\t9\n0\t9\n"),
        ([5, 0], b",0\n0,5\n1,0\n"),
        ([3], b"beds,node\n1,3\n"),
        ([3], b"id,name,Nearest Node\n1,General,3\n"),
        ([3], b",beds,node_id\n0,1,3\n"),
        ([3], b"source,node\nsurvey,3\n"),
        ([3], b"depot,name\n3,General\n"),
        ([3], b"sep=;\nbeds;node\n1;3\n"),
        ([3], b"sep=;\n3\n"),
        ([3], b"beds node\n1 3\n"),
        ([3], b"# beds,node\n1,3\n"),
        ([3], b'"beds","node"\n"1",1,3\n'),
        ([3], b"Hospitals\ndepot\n3\n"),
        ([3], b"Hospitals, 2024\n\nbeds;node\n1;3\n"),
        ([3], b"List of origins,\nbeds,node\n1,3\n"),
        ([3], b"List of origins\ndepot,beds\n3,9\n"),
        ([3], b"Our depots\nas of May\n3\n"),
        (["b", "a"], b"Hospitals\nnode\nb\na\n"),
        (["b", "a"], b"Our depots\ndepot,beds\nb,1\na,9\n"),
    ],
)
def test_lists_as_people_save_them(run, tmp_path, labels, content):
    lh.Graph.from_networkx(nx.empty_graph([*labels, 1])).save("saved")
    (tmp_path / "list.csv").write_bytes(content)
    rows = list(csv.reader(io.StringIO(run("table saved list.csv")[1])))
    assert rows[1:] == [[str(label), str(label), "0"] for label in labels]


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("NA\n\nnowhere\n", "list.txt", "list.txt, line 3: no vertex is labelled 'nowhere'"),
        ("nowhere\nNA\n", "list.txt", "line 1: no vertex is labelled 'nowhere'; if that is"),
        ("nowhere\n007\n", "list.txt", "line 1: no vertex is labelled 'nowhere'"),
        ("from_node,source\nNA,007\n", "list.txt", "Call that column `origin`"),
        ("town,node\nNA,nowhere\n", "list.txt", "line 2: no vertex is labelled 'nowhere'"),
        ("origin\n", "list.txt", "holds no labels"),
        ("", "list.txt", "holds no labels"),
        ("PAR1\0 and so on", "list.txt", "must be text"),
        ("NA", "absent.txt", "no such file"),
        ("NA", "list.txt --destinations nowhere", "no vertex is labelled 'nowhere'"),
        ("NA", "--destinations NA", "--origins"),
        ("NA", "list.txt list.txt --origins NA", "once each"),
        ("NA", "list.txt -o list.txt", "never writes"),
        ("NA", "list.txt --cutoff -1", "cutoff"),
    ],
)
def test_a_bad_table(run, tmp_path, content, options, message):
    (tmp_path / "list.txt").write_text(content)
    status, out, err = run(f"table roads.csv {options}")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_one_file_of_origins_and_destinations(run, tmp_path):
    (tmp_path / "trips.csv").write_text("destination,origin\n007,NA\n")
    assert run("table roads.csv trips.csv trips.csv")[1] == HEADER + "NA,007,1.5\n"


@pytest.mark.filterwarnings("default:.*read as a title")
def test_a_title_above_text_labels_is_skipped_aloud(run, tmp_path):
    (tmp_path / "list.txt").write_text("Our depots\nNA\n")
    _, out, err = run("table roads.csv list.txt --destinations 007")
    assert out == HEADER + "NA,007,1.5\n"
    assert "'Our depots' is no vertex" in err


def test_labels_in_place_of_a_table_s_files_get_a_hint(run):
    assert "after --origins" in run("table roads.csv NA 007")[2]


def test_a_cutoff_needs_an_exact_index(run):
    run("index roads.csv saved")
    for command in ("table saved --origins NA", "distances saved NA"):
        assert run(command)[0] == 0
        status, _, err = run(f"{command} --cutoff 2")
        assert (status, "may overestimate" in err) == (2, True)


def test_a_table_needs_no_pandas(run):
    job = "import sys; sys.modules['pandas'] = None; from lowhop_dask.cli.main import main; main()"
    arguments = ["table", "roads.csv", "--origins", "NA", "--destinations", "007"]
    out = subprocess.check_output([sys.executable, "-c", job, *arguments], text=True)
    assert out == HEADER + "NA,007,1.5\n"


@pytest.mark.parametrize(
    ("arguments", "rows", "solver"),
    [
        ("betweenness", ["vertex,betweenness", "007,1", "NA,0"], "brandes"),
        ("betweenness --cutoff 3", ["007,0"], "brandes"),
        ("edge-betweenness", ["source,target,edge_betweenness", "007,NA,2"], "brandes"),
        ("eccentricity --epsilon 0", ["vertex,eccentricity", "NA,3.5", "far,1"], "search"),
        ("closeness --sources NA", ["vertex,closeness", "NA,0.4"], "search"),
        ("harmonic", ["far,0.25"], "search"),
    ],
)
def test_centrality(run, arguments, rows, solver):
    status, out, err = run(f"centrality roads.csv {arguments}")
    assert status == 0
    assert set(rows) <= set(out.splitlines())
    assert err.endswith(f"solver {solver}\n")


def test_eccentricity_takes_no_cutoff(run):
    assert run("centrality roads.csv eccentricity --cutoff 1")[0] == 2


@pytest.mark.filterwarnings("default:.*holds labels too")
def test_a_second_column_of_labels_is_pointed_out(run, tmp_path):
    lh.Graph.from_networkx(nx.path_graph(4)).save("saved")
    (tmp_path / "list.csv").write_text("beds,junction\n2,3\n")
    assert "'junction' holds labels too" in run("table saved list.csv")[2]
