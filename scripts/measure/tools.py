"""Finds and runs the programs that the measurements need."""

import os
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

ROOT = Path(__file__).resolve().parents[2]
TARGET = Path(os.environ.get("CARGO_TARGET_DIR") or ROOT / "target").resolve()
WORK = TARGET / "measure"
JBOUND = Path(os.environ.get("JBOUND") or TARGET / "release" / "jbound").absolute()

Command = Sequence[str | Path]


def fail(message: str) -> NoReturn:
    sys.exit(f"error: {message}")


def progress(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def run(command: Command) -> subprocess.CompletedProcess[str]:
    try:
        done = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace", check=False)
    except OSError as error:
        fail(f"cannot run {command[0]}: {error.strerror}")
    if done.returncode != 0:
        words = " ".join(str(word)[:100] for word in command[:12])
        fail(f"`{words}` ended with status {done.returncode}:\n{(done.stderr or done.stdout)[-2000:]}")
    return done


def scratch(name: str) -> Path:
    WORK.mkdir(parents=True, exist_ok=True)
    return WORK / name


def jbound(*arguments: str | Path, binary: Path = JBOUND) -> Command:
    return [binary, *arguments, "--no-config"]


def java_home() -> Path:
    if home := os.environ.get("JAVA_HOME"):
        return Path(home)
    javac = shutil.which("javac") or fail("there is no JDK: set JAVA_HOME, or run scripts/setup")
    return Path(javac).resolve().parents[1]


def jdk_tool(name: str) -> Path:
    return java_home() / "bin" / name


def java_version() -> str:
    return run([jdk_tool("javap"), "-version"]).stdout.strip()


def maven(goal: str, *arguments: str | Path) -> None:
    run(
        ["mvn", "--quiet", "--batch-mode", f"org.apache.maven.plugins:maven-dependency-plugin:3.6.1:{goal}", *arguments]
    )
