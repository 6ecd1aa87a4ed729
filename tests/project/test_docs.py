"""The docs' code prints what they show, and what they point to exists."""

import gzip
import re
import shlex
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest

import lowhop_dask as lh
from graphs import data_file
from nx_lowhop.info import functions

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks_of(page, language="python"):
    return "".join(re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text("utf-8")))


@pytest.mark.slow
@each_page
def test_the_code_runs_and_prints_what_the_page_shows(page, tmp_path):
    (tmp_path / "page.py").write_text(blocks_of(page), "utf-8")
    run = partial(subprocess.run, cwd=tmp_path, check=True, stdout=subprocess.PIPE, text=True)
    printed = run([sys.executable, "page.py"]).stdout
    for shell in re.findall(r"(?ms)^```sh\n(.*?)^```", page.read_text("utf-8")):
        for command in re.findall(r"(?m)^lowhop (.*)", shell):
            arguments = shlex.split(command, comments=True)
            printed += run([sys.executable, "-m", "lowhop_dask", *arguments]).stdout
    shown, times = blocks_of(page, "text"), re.compile(r"[\d.]+ ms")
    assert times.sub("", printed).split() == times.sub("", shown).split()


@pytest.mark.parametrize("name", ["piedmont.graphml.gz", "lowermanhattan.graphml.gz"])
def test_the_readme_s_route_works_on_a_street_map(name, capsys):
    import osmnx

    first = re.search(r"(?ms)^```python\n(.*?)^```", PAGES[0].read_text("utf-8"))[1]
    streets = osmnx.load_graphml(graphml_str=gzip.decompress(data_file(name).read_bytes()).decode())
    exec(re.sub(r"(?m)^G = .*", "G = street_map", first), {"street_map": streets})
    assert re.fullmatch(r"\[\d+(, \d+){3,}\] \d+ m\n", capsys.readouterr().out)


@each_page
def test_a_page_starts_with_an_example_and_its_output(page):
    assert re.search(r"(?s)```python.*```text", page.read_text("utf-8").split("\n## ")[0])


@each_page
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_every_public_name_is_documented():
    api, backend = ((ROOT / "docs" / name).read_text("utf-8") for name in ("api.md", "networkx.md"))
    assert [name for name in lh.__all__ if f"`{name}" not in api] == []
    assert [name for name in functions() if f"`{name}`" not in backend] == []


def test_the_tests_named_for_the_paper_exist():
    named = re.findall(r"`(test_\w+)`", (ROOT / "docs" / "emulator.md").read_text("utf-8"))
    source = "".join(path.read_text("utf-8") for path in (ROOT / "tests").rglob("test_*.py"))
    assert named
    assert [name for name in named if f"def {name}(" not in source] == []


def test_tox_tries_each_lower_bound():
    bounds = re.findall(r'"([a-z]+)>=([\d.]+)"', (ROOT / "pyproject.toml").read_text("utf-8"))
    pins = re.findall(r"(?m)^ +(\w+)==(.*)", (ROOT / "tox.ini").read_text("utf-8"))
    assert {bound for bound in bounds if bound[0] != "setuptools"} == set(pins)
