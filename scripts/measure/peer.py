#!/usr/bin/env python3
"""Compares jbound with Soot access by access, and lists what only Soot proves. JBOUND names the binary."""

import argparse
from collections import Counter

import inputs
from markdown import table
from reports import SINGLE_THREADED, Access, analyse
from soot import Soot


def describe(access: Access) -> list[str]:
    owner, method, descriptor = access.method
    missing = " and ".join(name for name, proved in zip(["lower", "upper"], access.checks, strict=True) if not proved)
    what = [f"`{owner}.{method}{descriptor}`", f"`{access.expression}`", missing, access.reason or access.verdict]
    return [*what, str(access.line or "–"), str(access.bci)]


def compare(name: str, flags: list[str]) -> None:
    path = inputs.library(name)
    accesses = analyse(path, [*SINGLE_THREADED, *flags])
    soot = Soot(path, accesses)
    counts = Counter((each.verdict == "safe", all(soot.proved(each))) for each in accesses if each.is_scored)
    cells = [f"{counts[ours, theirs]:,}" for ours in (True, False) for theirs in (True, False)]
    header = ["both", "only jbound", "only Soot", "neither", "methods where Soot failed / timed out / is unmatched"]
    table(f"{name}: who proves the scored accesses", header, [[*cells, soot.troubles()]], text_columns=0)
    if rows := [describe(access) for access in accesses if soot.proves_alone(access)]:
        header = ["method", "access", "jbound lacks", "reason", "line", "bci"]
        table(f"{name}: what only Soot proves", header, rows, text_columns=4)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="INPUT", help=f"paths, or {', '.join(inputs.LIBRARIES)} (default)")
    parser.add_argument("--entry", action="append", default=[], help="passed on to jbound, for a closed world")
    options = parser.parse_args()
    for name in options.names or inputs.LIBRARIES:
        compare(name, [f"--entry={entry}" for entry in options.entry])


if __name__ == "__main__":
    main()
