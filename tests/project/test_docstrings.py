"""Every public name has a numpydoc docstring, and its example runs."""

import doctest
import inspect

import igraph
import networkx as nx
import numpy as np
import pytest

import ig_lowhop
import lowhop_dask as lh

NAMESPACE = {"igraph": igraph, "ig_lowhop": ig_lowhop, "lh": lh, "np": np, "nx": nx}


def public_names():
    for package in (lh, ig_lowhop):
        for name in package.__all__:
            thing = getattr(package, name)
            yield name, thing
            for method, value in inspect.getmembers(thing, inspect.isroutine):
                if method[0] != "_" and "lowhop" in (getattr(value, "__module__", None) or ""):
                    yield f"{name}.{method}", value


PUBLIC = dict(public_names())
each_name = pytest.mark.parametrize("name", PUBLIC)


@each_name
def test_the_docstring_names_every_parameter(name):
    text = inspect.getdoc(PUBLIC[name])
    assert ">>>" in text
    if inspect.isfunction(PUBLIC[name]) or inspect.ismethod(PUBLIC[name]):
        entries = " ".join(line.split(" :")[0] for line in text.splitlines() if line[:1] != " ")
        listed = entries.partition("Parameters")[2].replace(",", " ").replace("*", "").split()
        assert set(inspect.signature(PUBLIC[name]).parameters) - {"self"} <= set(listed)


@pytest.mark.slow
@each_name
def test_the_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = inspect.getdoc(PUBLIC[name])
    example = doctest.DocTestParser().get_doctest(text, dict(NAMESPACE), name, None, None)
    assert doctest.DocTestRunner().run(example).failed == 0
