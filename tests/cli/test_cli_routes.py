"""`table --along`, `loads`, `accessibility` and `flow --capacity`."""

from pathlib import Path

import pandas as pd
import pytest

from lowhop_dask.cli.main import main

ROADS = """from,to,minutes,km,distance
A,007,1,5,1
A,007,2,1,1
007,C,2,7,1
A,C,9,1,1
far,away,1,1,1
"""
LOADS = "source,target,load\n007,C,10.5\nA,007,12.5\n"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("roads.csv").write_text(ROADS)

    def run(command, table=""):
        Path("in.csv").write_text(table, "utf-8")
        return main([*command.split(), "--weight", "minutes"]), *capsys.readouterr()

    return run


def test_sums_along_a_table(run):
    status, out, _ = run("table roads.csv --origins A --destinations C far --along km,distance")
    assert (status, out) == (0, "origin,destination,distance,km,distance_sum\nA,C,3,12,2\n")
    assert "no column 'toll'" in run("table roads.csv --origins A --along toll")[2]


@pytest.mark.parametrize(
    "trips",
    [
        "origin,destination,amount\nA,C,10\nA,007,2\nA,far,4\nA,C,0.5\n",
        "\ufeffTrips of 2020\n\nFrom;To;Trips\r\nA;C;10,5\r\nA;007;2\r\nA;far;4\r\n",
        "# no header\nA C 10.5\nA 007 2\nA far 4\n",
        ",distance,destination,origin,demand\n0,1,C,A,10.5\n1,1,007,A,2\n2,1,far,A,4\n",
    ],
)
def test_trips_are_read_like_an_edge_list(run, trips):
    assert run("loads roads.csv in.csv", trips) == (
        0,
        LOADS,
        "16.5 trips, 4 unrouted, solver search\n",
    )


def test_trips_from_parquet_by_a_named_column(run):
    columns = {"origin": ["A", "A"], "destination": ["C", "007"], "am": [10.5, 2], "pm": [1, 1]}
    pd.DataFrame(columns).to_parquet("trips.parquet")
    assert "Set --amount" in run("loads roads.csv trips.parquet")[2]
    assert run("loads roads.csv trips.parquet --amount am")[:2] == (0, LOADS)


@pytest.mark.parametrize(
    ("trips", "message"),
    [
        (
            "origin,destination,amount\nA,C,1\nC,A,-1\n",
            "line 3: amounts must not be negative: 'C,A,-1'",
        ),
        ("origin,destination,amount\nA,C,1\nC,A,\n", "line 3: the number is missing"),
        ("origin,destination,amount\nA,C,1\nC,A,nan\n", "line 3: the amount is not a number"),
        ("origin,destination,amount\nA,C,inf\n", "trip from 'A' to 'C' has amount inf"),
        ("origin,destination\nA,C\n", "there is no amount"),
        ("origin,destination,amount\nA,Z,1\n", "no vertex is labelled 'Z'"),
        ("<NUMBER OF ZONES> 2\n<END OF METADATA>\nOrigin 1\n", "tntp file; trips must be"),
    ],
)
def test_bad_trips_are_named(run, trips, message):
    status, out, err = run("loads roads.csv in.csv", trips)
    assert (status, out) == (2, "")
    assert message in err


def test_accessibility(run):
    status, out, err = run(
        "accessibility roads.csv in.csv --cutoff 2", "node,jobs\nC,5\nA,1\nA,1\n"
    )
    assert (status, err) == (0, "5 values, solver search\n")
    assert out.split() == ["vertex,accessibility", "007,7", "A,2", "C,5", "away,0", "far,0"]
    for table, message in ("C,-5\n", "must not be negative"), ("C,1\nZ,1\n", "no such vertex"):
        assert message in run("accessibility roads.csv in.csv --cutoff 2", table)[2]


def test_closeness_within_a_cutoff(run):
    out = run("centrality roads.csv closeness --sources A --cutoff 2")[1]
    assert out == "vertex,closeness\nA,1\n"


def test_a_flow_with_capacities_keeps_parallel_edges(run):
    demand = "vertex,demand\nA,-{0}\nC,{0}\n"
    status, out, err = run("flow roads.csv in.csv --capacity km --directed", demand.format(7))
    assert (status, err) == (0, "cost 28, lower bound 28, solver simplex\n")
    assert out.split() == ["source,target,flow", "A,007,5", "A,007,1", "007,C,6", "A,C,1"]
    assert "need 8" in run("flow roads.csv in.csv --capacity km", demand.format(8))[2]
    assert "cost 24," in run("flow roads.csv in.csv --directed", demand.format(8))[2]


def test_capacities_are_not_taken_for_the_costs(run, capsys):
    Path("pipes.csv").write_text("source,target,capacity\nA,C,5\n")
    Path("in.csv").write_text("A,-1\nC,1\n")
    assert main(["flow", "pipes.csv", "in.csv", "--capacity", "capacity"]) == 2
    assert "set --weight" in capsys.readouterr().err
