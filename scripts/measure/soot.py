"""Runs Soot's bounds checker, and maps its answers to jbound's accesses."""

import hashlib
import os
from collections import Counter, defaultdict
from collections.abc import Iterable
from pathlib import Path

from inputs import digest, unpacked
from reports import Access, Checks, MethodKey
from tools import Command, fail, java_version, jdk_tool, maven, progress, run, scratch

DRIVER = Path(__file__).resolve().parent / "driver"
LAST_JDK_THAT_STOPS_THREADS = 19


def driver_digest() -> str:
    sources = (DRIVER / "SootBounds.java").read_bytes() + (DRIVER / "pom.xml").read_bytes()
    return hashlib.sha256(sources).hexdigest()[:8]


def build_driver() -> str:
    """Compiles the driver if it is stale, and gives its class path."""
    folder = scratch(f"driver-{driver_digest()}")
    jars = folder / "classpath.txt"
    if not (folder / "SootBounds.class").exists():
        maven("build-classpath", "--file", DRIVER / "pom.xml", f"-Dmdep.outputFile={jars}")
        flags = ["--release", "17", "-Xlint:all,-path", "-Werror", "-cp", jars.read_text()]
        run([jdk_tool("javac"), *flags, "-d", folder, DRIVER / "SootBounds.java"])
    return f"{folder}{os.pathsep}{jars.read_text()}"


def command(path: Path) -> Command:
    if int(java_version().split(".")[0]) > LAST_JDK_THAT_STOPS_THREADS:
        fail("the time limit on Soot needs JDK 17: set JAVA_HOME")
    classes = unpacked(path) if path.suffix == ".jmod" else path
    return [jdk_tool("java"), "-XX:+UseParallelGC", "-Xmx8g", "-cp", build_driver(), "SootBounds", classes]


def cached_output(path: Path) -> str:
    file = scratch("soot-cache") / f"{digest(path)}-{driver_digest()}.tsv"
    if not file.exists():
        progress(f"running Soot on {path.name}, once")
        output = run(["nice", "-n", "19", *command(path)]).stdout
        file.parent.mkdir(exist_ok=True)
        file.with_suffix(".partial").write_text(output, encoding="utf-8")
        file.with_suffix(".partial").rename(file)
    return file.read_text(encoding="utf-8")


class Soot:
    """What Soot proves of all the accesses of one input. In a method that it gives no answer for, it proves nothing."""

    def __init__(self, path: Path, accesses: Iterable[Access]) -> None:
        answers: dict[MethodKey, tuple[str, list[str]]] = {}
        for line in cached_output(path).splitlines():
            owner, name, descriptor, status, words = line.split("\t")
            answers[owner, name, descriptor] = (status, words.split())
        by_method: dict[MethodKey, list[Access]] = defaultdict(list)
        for access in accesses:
            by_method[access.method].append(access)

        self.methods: Counter[str] = Counter()
        self._checks: dict[tuple[MethodKey, int], Checks] = {}
        for method, ours in by_method.items():
            status, theirs = answers.get(method, ("unmatched", []))
            ours.sort(key=lambda access: access.bci)
            # Soot drops dead code and copies subroutines. Then the two lists do not line up.
            if status == "done" and [word[0] == "w" for word in theirs] != [each.kind == "store" for each in ours]:
                status = "unmatched"
            self.methods[status] += 1
            if status == "done":
                for access, word in zip(ours, theirs, strict=True):
                    self._checks[method, access.bci] = ("L" in word, "U" in word)

    def proved(self, access: Access) -> Checks:
        return self._checks.get((access.method, access.bci), (False, False))

    def proves_alone(self, access: Access) -> bool:
        return access.is_scored and all(self.proved(access)) and access.verdict != "safe"

    def troubles(self) -> str:
        counts = self.methods
        return f"{counts['failed']} / {counts['timeout']} / {counts['unmatched']} of {counts.total():,}"


if __name__ == "__main__":
    build_driver()
