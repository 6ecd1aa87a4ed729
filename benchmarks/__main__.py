"""Run lowhop beside its peers, check every answer, and print a Markdown table."""

import argparse
import importlib

from benchmarks.harness import BENCHMARKS, Row, Skip, configure

MODULES = [
    "paths",
    "through_networkx",
    "through_igraph",
    "everyday",
    "changes",
    "measures",
    "families",
    "emulator",
    "flows",
    "scale",
    "cluster",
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

    print(Row.HEADER)
    for name in arguments.names or BENCHMARKS:
        try:
            for row in BENCHMARKS[name]():
                print(row, flush=True)
        except Skip as reason:
            print(Row(name, f"skipped: {reason}"), flush=True)


if __name__ == "__main__":
    main()
