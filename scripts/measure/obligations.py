#!/usr/bin/env python3
"""Prints the number and size of verification conditions, hybrid against plain. JBOUND names the binary."""

import argparse
import json
from pathlib import Path

import inputs
from markdown import table
from tools import jbound, run, scratch

SORTS = ["BinarySearch", "HeapSort", "QuickSort"]
SCIMARK = ["FFT", "Jacobi", "LU", "Random", "SOR", "SparseCompRow", "kernel"]


def measure(path: Path, pattern: str) -> list[int]:
    """The number of obligations and their bytes, first in plain mode and then in hybrid mode."""
    figures = []
    for mode in (["--plain"], []):
        command = jbound("vc", path, "--all", "--include", pattern, "--output", scratch("vc"), "--format=json", *mode)
        summary = json.loads(run(command).stdout)["summary"]
        figures += [summary["obligations"], summary["bytes"]]
    return figures


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    sorts, scimark = inputs.sorts(), inputs.scimark()
    rows = {name: measure(sorts, name) for name in SORTS}
    rows |= {f"SciMark {name}": measure(scimark, f"*.{name}") for name in SCIMARK}
    rows = {name: figures for name, figures in rows.items() if any(figures)}
    rows["total"] = [sum(column) for column in zip(*rows.values(), strict=True)]
    header = ["program", "plain obligations", "bytes", "hybrid obligations", "bytes"]
    table("Verification conditions", header, ([name, *(f"{it:,}" for it in row)] for name, row in rows.items()))


if __name__ == "__main__":
    main()
