"""Prints results as Markdown."""

import statistics
from collections.abc import Iterable, Sequence


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1) -> None:
    """The first `text_columns` columns are aligned left, and the figures right."""
    rule = ["---" if column < text_columns else "--:" for column in range(len(header))]
    print(f"### {title}\n")
    for row in [header, rule, *rows]:
        print("| " + " | ".join(cell.replace("|", "\\|") for cell in row) + " |")
    print(flush=True)


def percent(share: float | None, digits: int = 1) -> str:
    return "–" if share is None else f"{share:.{digits}%}"


def mean(shares: Iterable[float | None]) -> float | None:
    """Leaves out the inputs that have nothing to count."""
    known = [share for share in shares if share is not None]
    return statistics.fmean(known) if known else None
