"""Run lowhop beside its peers, check every answer, and print Markdown tables."""

import argparse
import importlib

from benchmarks.harness import BENCHMARKS, Skip, configure, markdown

MODULES = [
    "paths",
    "routes",
    "through_networkx",
    "through_igraph",
    "everyday",
    "changes",
    "measures",
    "families",
    "emulator",
    "flows",
    "exact_flows",
    "scale",
    "cluster",
    "growth",
    "startup",
]


def main():
    for module in MODULES:
        importlib.import_module(f"benchmarks.{module}")
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"default: all of {', '.join(BENCHMARKS)}")
    parser.add_argument(
        "--quick", action="store_true", help="small generated graphs; tests only the answers"
    )
    parser.add_argument(
        "--threads", type=int, default=2, help="for lowhop and every peer that can use them"
    )
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(BENCHMARKS):
        parser.error(f"no such benchmark: {', '.join(sorted(unknown))}")
    configure(arguments.quick, arguments.threads)

    for name in arguments.names or BENCHMARKS:
        try:
            print(f"## {name}\n\n{markdown(BENCHMARKS[name]())}\n", flush=True)
        except Skip as reason:
            print(f"## {name}\n\nskipped: {reason}\n", flush=True)


if __name__ == "__main__":
    main()
