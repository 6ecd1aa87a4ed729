"""The docs' code runs, and what they point to exists."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import lowhop_dask as lh
from nx_lowhop.info import functions

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def code_of(page):
    return "\n".join(re.findall(r"(?ms)^```python\n(.*?)^```", page.read_text("utf-8")))


@pytest.mark.slow
@pytest.mark.parametrize("page", list(filter(code_of, PAGES)), ids=lambda page: page.name)
def test_the_code_runs(page, tmp_path):
    (tmp_path / "page.py").write_text(code_of(page), "utf-8")
    subprocess.run([sys.executable, "page.py"], cwd=tmp_path, check=True)
    for shell in re.findall(r"(?ms)^```sh\n(.*?)^```", page.read_text("utf-8")):
        for command in re.findall(r"(?m)^lowhop (.*)", shell):
            arguments = shlex.split(command, comments=True)
            subprocess.run(
                [sys.executable, "-m", "lowhop_dask", *arguments], cwd=tmp_path, check=True
            )


@each_page
def test_a_page_starts_with_an_example(page):
    assert "```python" in page.read_text("utf-8").split("\n## ")[0]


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
