"""Whole-process wall time and peak memory."""

import hashlib
import os
import platform
import re
import statistics
import subprocess
import time
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from reports import timings
from tools import Command, fail, java_version, progress, scratch


@dataclass
class Job:
    command: Command
    runs: int
    hashes_output: bool = False
    wall_times: list[float] = field(default_factory=list)
    peaks: list[int] = field(default_factory=list)
    messages: list[str] = field(default_factory=list)
    output_hashes: set[str] = field(default_factory=set)

    def run_once(self) -> None:
        # A child of Python would start with Python's peak memory, so GNU time stands between them.
        peak = scratch(f"peak-{os.getpid()}")
        stdout = subprocess.PIPE if self.hashes_output else subprocess.DEVNULL
        start = time.perf_counter()
        done = subprocess.run(
            ["time", "--format=%M", f"--output={peak}", *self.command],
            stdout=stdout,
            stderr=subprocess.PIPE,
            check=False,
        )
        self.wall_times.append(time.perf_counter() - start)
        self.messages.append(done.stderr.decode(errors="replace"))
        if done.returncode != 0:
            words = " ".join(map(str, self.command[:3]))
            fail(f"`{words}` ended with status {done.returncode}:\n{self.messages[-1][-2000:]}")
        self.peaks.append(int(peak.read_text()) * 1024)
        peak.unlink()
        if self.hashes_output:
            self.output_hashes.add(hashlib.sha256(done.stdout).hexdigest())

    @property
    def seconds(self) -> float:
        return statistics.median(self.wall_times)

    @property
    def peak_bytes(self) -> float:
        return statistics.median(self.peaks)

    @property
    def phases(self) -> dict[str, float]:
        each = [timings(message) for message in self.messages]
        return {phase: statistics.median(one[phase] for one in each) for phase in each[0]}


def interleave(jobs: Iterable[Job]) -> None:
    """Runs each job once a round, so that a change in the machine's load falls on all of them alike."""
    waiting = list(jobs)
    while waiting := [job for job in waiting if len(job.wall_times) < job.runs]:
        if len(waiting) > 1:
            progress(f"round {len(waiting[0].wall_times) + 1}: {len(waiting)} commands")
        for job in waiting:
            job.run_once()


def hardware() -> str:
    model = re.search(r"^model name\s*: (.+)$", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    cores = len(os.sched_getaffinity(0))
    gigabytes = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 1e9
    processor = model[1] if model else platform.processor()
    system = f"{platform.system()} {platform.machine()}"
    return f"{processor}, {cores} cores, {gigabytes:.0f} GB, {system}, JDK {java_version()}"
