"""Runs clang-tidy, for tools/lint, on the units of a build that hold the given files.

A unit that passed is not run again until its command, the configuration or a file it reads has changed.
"""

import argparse
import functools
import hashlib
import json
import re
import shlex
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CONFIG = ROOT / ".clang-tidy"
TIDY = "clang-tidy-19"


@dataclass(frozen=True)
class Unit:
    """One run of the compiler."""

    directory: str
    compiler: str
    flags: tuple[str, ...]
    sources: tuple[Path, ...]

    def name(self) -> str:
        first = self.sources[0].relative_to(ROOT)
        return str(first if len(self.sources) == 1 else first.parent)


def read_units(build: Path) -> list[Unit]:
    units = []
    for entry in json.loads((build / "compile_commands.json").read_text()):
        compiler, *flags = shlex.split(entry["command"])
        file = Path(entry["file"])
        sources = [file]
        if file.parent.name == "Unity":
            sources = [Path(name) for name in re.findall(r'#include "(.*)"', file.read_text())]
        resolved = tuple(source.resolve() for source in sources)
        units.append(Unit(entry["directory"], compiler, tuple(flags[:flags.index("-o")]), resolved))
    return units


@functools.cache
def files_read(unit: Unit) -> frozenset[Path]:
    """The unit's sources and every header they reach."""
    command = [unit.compiler, *unit.flags, "-M", "-MG", "-x", "c++", "-"]
    rule = subprocess.run(command, input=unit_text(unit), cwd=unit.directory, text=True, capture_output=True).stdout
    names = shlex.split(rule.replace("\\\n", " ").replace("'", "\\'"))[1:]
    return frozenset(real_path(Path(unit.directory, name)) for name in names) | frozenset(unit.sources)


@functools.cache
def real_path(path: Path) -> Path:
    return path.resolve()


@functools.cache
def digest(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest() if path.is_file() else "absent"


def unit_text(unit: Unit) -> str:
    return "".join(f'#include "{source}"\n' for source in unit.sources)


def choose(units: list[Unit], files: set[Path]) -> tuple[list[Unit], set[Path]]:
    """The units that cover `files`, and the files that none covers."""
    chosen = [unit for unit in units if files.intersection(unit.sources)]
    uncovered = files.difference(*map(files_read, chosen))
    for unit in units:
        if uncovered and uncovered & files_read(unit):
            chosen.append(unit)
            uncovered -= files_read(unit)
    return chosen, uncovered


def tidy(unit: Unit, cache: Path) -> bool:
    inputs = sorted(files_read(unit) | {CONFIG, Path(__file__), Path("/usr/bin", TIDY)})
    key = hashlib.sha256(repr((unit, [digest(path) for path in inputs])).encode()).hexdigest()
    if (cache / key).exists():
        return True

    # The static analyzer follows paths through included .cpp files only if the main file has this in its name.
    main_file = cache / f"UnifiedSource-{key}.cpp"
    main_file.write_text(unit_text(unit))
    command = [TIDY, "--quiet", f"--config-file={CONFIG}", str(main_file)]
    if unit.sources[0].is_relative_to(ROOT / "tests"):
        command.append("--checks=-clang-analyzer-*")
    # Without -Werror a warning is a finding like any other, and does not stop the rest of the checks.
    command += ["--", *unit.flags, "-Wno-error", "-Wno-unknown-warning-option"]
    start = time.monotonic()
    result = subprocess.run(command, cwd=unit.directory, text=True, errors="replace", capture_output=True)
    main_file.unlink()
    findings = result.stdout + result.stderr if result.returncode != 0 else ""
    print(f"{time.monotonic() - start:5.1f} s  {unit.name()}\n{findings}", end="", flush=True)
    if result.returncode == 0:
        (cache / key).touch()
    return result.returncode == 0


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("build", type=Path)
    parser.add_argument("files", type=Path, nargs="+")
    arguments = parser.parse_args()
    cache = arguments.build.resolve() / "tidy"
    cache.mkdir(exist_ok=True)

    files = {file.resolve() for file in arguments.files}
    units = read_units(arguments.build)
    with ThreadPoolExecutor(arguments.jobs) as pool:
        list(pool.map(files_read, [unit for unit in units if files.intersection(unit.sources)]))
        chosen, uncovered = choose(units, files)
        # Largest first, so that no long run is left to finish alone.
        chosen.sort(key=lambda unit: -sum(source.stat().st_size for source in unit.sources))
        passed = list(pool.map(lambda unit: tidy(unit, cache), chosen))
    for file in sorted(uncovered):
        print(f"{file}: error: no target compiles or includes this file")
    return 0 if all(passed) and not uncovered else 1


if __name__ == "__main__":
    sys.exit(main())
