#!/usr/bin/env python3
"""Prints jbound's scores on real libraries, with Soot's on the same accesses. JBOUND names the binary."""

import argparse

import inputs
from markdown import mean, percent, table
from reports import BOTH_ASSUMPTIONS, SINGLE_THREADED, analyse, budget_share, score
from soot import Soot
from tools import progress


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="INPUT", help=f"paths, or {', '.join(inputs.LIBRARIES)} (default)")
    parser.add_argument("--no-soot", action="store_true", help="leave out the comparison with Soot")
    options = parser.parse_args()

    own_rows, own_shares, peer_rows, peer_shares = [], [], [], []
    for name in options.names or inputs.LIBRARIES:
        progress(f"scoring {name}")
        path = inputs.library(name)
        accesses = analyse(path)
        plain, granted = score(accesses), score(analyse(path, BOTH_ASSUMPTIONS))
        own_shares.append([plain.score, plain.check_score, granted.score, granted.check_score])
        own_rows.append(
            [name, f"{plain.accesses:,}", *map(percent, own_shares[-1]), percent(budget_share(accesses), 2)]
        )
        if options.no_soot:
            continue
        accesses = analyse(path, SINGLE_THREADED)
        soot = Soot(path, accesses)
        ours, theirs = score(accesses), score(accesses, soot.proved)
        only_soot = sum(map(soot.proves_alone, accesses))
        only_ours = ours.safe - (theirs.safe - only_soot)
        peer_shares.append([ours.score, ours.check_score, theirs.score, theirs.check_score])
        peer_rows.append([name, *map(percent, peer_shares[-1]), f"{only_ours:,}", f"{only_soot:,}", soot.troubles()])

    means = [percent(mean(column)) for column in zip(*own_shares, strict=True)]
    header = ["input", "scored accesses", "score", "check score", "score, both assumptions", "check score", "`budget`"]
    table("Real libraries", header, [*own_rows, ["mean", "", *means, ""]])
    if peer_rows:
        means = [percent(mean(column)) for column in zip(*peer_shares, strict=True)]
        header = ["input", "jbound's score", "check score", "Soot's score", "check score", "only jbound", "only Soot"]
        header.append("methods where Soot failed / timed out / is unmatched")
        table("Beside Soot, single-threaded", header, [*peer_rows, ["mean", *means, "", "", ""]])


if __name__ == "__main__":
    main()
