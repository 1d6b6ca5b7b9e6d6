"""Scores the twelve programs of sections 2 and 3 of the Java Grande Forum benchmarks."""

from dataclasses import dataclass
from pathlib import Path

from chart import bar_chart
from inputs import class_files
from markdown import mean, percent, table
from reports import SINGLE_THREADED, Access, analyse, score
from soot import Soot
from tools import fail, progress

PROGRAMS = [
    *("Crypt", "FFT", "HeapSort", "LUFact", "Series", "SOR", "SparseMatmult"),
    *("Euler", "MolDyn", "MonteCarlo", "RayTracer", "Search"),
]
DOMAINS = ["intervals", "octagons", "polyhedra", "auto"]


@dataclass(frozen=True)
class Result:
    accesses: int
    by_domain: list[float | None]
    soot: float | None
    only_soot: int

    @property
    def auto(self) -> float | None:
        return self.by_domain[DOMAINS.index("auto")]


def entry_of(program: str, classes: list[str]) -> str:
    main = f"JGF{program}BenchSizeA"
    found = [name for name in classes if name.rpartition(".")[2] == main]
    return found[0] if found else fail(f"the Java Grande classes lack {main}")


def package_of(program: str, classes: list[str]) -> str:
    bench = f".JGF{program}Bench"
    found = [name.removesuffix(bench) for name in classes if name.endswith(bench)]
    return found[0] if found else fail(f"the Java Grande classes lack a package with {bench[1:]}")


def measure(path: Path, flags: list[str], soot: Soot) -> Result:
    runs: dict[str, list[Access]] = {
        domain: analyse(path, [*SINGLE_THREADED, *flags, "--domain", domain]) for domain in DOMAINS
    }
    theirs = score(runs["auto"], soot.proved)
    by_domain = [score(accesses).score for accesses in runs.values()]
    return Result(theirs.accesses, by_domain, theirs.score, sum(map(soot.proves_alone, runs["auto"])))


def show(title: str, results: dict[str, Result]) -> None:
    shares = {name: [*result.by_domain, result.soot] for name, result in results.items()}
    rows = [
        [name, f"{result.accesses:,}", *map(percent, shares[name]), str(result.only_soot)]
        for name, result in results.items()
    ]
    rows.append(["mean", "", *(percent(mean(column)) for column in zip(*shares.values(), strict=True)), ""])
    table(title, ["program", "scored accesses", *DOMAINS, "Soot", "only Soot"], rows)


def reproduce(path: Path, chart: Path) -> None:
    classes = [name.removesuffix(".class").replace("/", ".") for name, _ in class_files(path)]
    programs = {name: (package_of(name, classes), entry_of(name, classes)) for name in PROGRAMS}
    soot = Soot(path, analyse(path, ["--intraprocedural", "--domain", "intervals"]))
    alone, closed = {}, {}
    for name, (package, entry) in programs.items():
        progress(f"scoring {name}")
        alone[name] = measure(path, ["--include", f"{package}.*", "--intraprocedural"], soot)
        closed[name] = measure(path, ["--include", f"{package}.*", "--entry", entry], soot)
    show("Java Grande, `--intraprocedural`", alone)
    show("Java Grande, closed world", closed)
    print(f"Methods where Soot failed / timed out / is unmatched: {soot.troubles()}.\n")

    groups = {name: [alone[name].auto, alone[name].soot, closed[name].auto, closed[name].soot] for name in PROGRAMS}
    groups["mean"] = [mean(column) for column in zip(*groups.values(), strict=True)]
    series = ["jbound, intraprocedural", "Soot, the same accesses", "jbound, closed world", "Soot, the same accesses"]
    chart.write_text(bar_chart("Java Grande: accesses proved safe", series, groups), encoding="utf-8")
    progress(f"the chart is in {chart}")
