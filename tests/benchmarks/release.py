"""Time the start-up, a cold build and the tests beside those of the last release.

    python -m tests.benchmarks.release [start] [book] [test]

Both sides are fresh clones, so only what is committed counts. Set-up is not timed. Run it on a
machine with nothing else to do: all three parts take about an hour. The two sides take turns, and
each keeps its best time, since a shared machine can slow down for minutes on end.
"""

import argparse
import os
import subprocess
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
RELEASE = "5796831"
FIRST_FIT = "import crlib; crlib.fit(crlib.datasets.house_mouse(), 'Mt')"
STARTS = {
    "import pandas": [".venv/bin/python", "-c", "import pandas"],
    "import crlib": [".venv/bin/python", "-c", "import crlib"],
    "import crlib and fit": [".venv/bin/python", "-c", FIRST_FIT],
    "crlib --help": [".venv/bin/crlib", "--help"],
}


def seconds(command: list[str], folder: Path) -> float:
    """Run a command, and return the time on the clock."""
    # Each clone keeps its compiled modules where its Makefile does, whatever the caller has set.
    variables = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
    variables["PYTHONPYCACHEPREFIX"] = str(folder / ".venv" / "pycache")
    start = time.perf_counter()
    result = subprocess.run(command, cwd=folder, env=variables, capture_output=True, text=True)
    if result.returncode:
        raise SystemExit(f"{' '.join(command)} failed:\n{result.stdout[-3000:]}{result.stderr}")
    return time.perf_counter() - start


def set_up(commit: str, folder: Path) -> Path:
    seconds(["git", "clone", "--quiet", str(ROOT), str(folder)], ROOT)
    seconds(["git", "checkout", "--quiet", commit], folder)
    seconds(["make", ".venv/.installed"], folder)
    return folder


def compare(task: str, command: list[str], clones: list[Path], rounds: int = 1) -> None:
    times = [[seconds(command, clone) for clone in clones] for _ in range(rounds)]
    now, then = map(min, zip(*times, strict=True))
    print(f"{task}: {now:.2f} s, against {then:.2f} s at {RELEASE}: {now / then:.2f}", flush=True)
    if rounds > 1:
        print("  each round:", ", ".join(f"{new:.2f} against {old:.2f}" for new, old in times))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="start|book|test")
    parts = set(parser.parse_args().parts) or {"start", "book", "test"}
    if unknown := parts - {"start", "book", "test"}:
        parser.error(f"there is no part called {', '.join(unknown)}")
    with tempfile.TemporaryDirectory() as folder:
        clones = [set_up(commit, Path(folder, commit)) for commit in ("HEAD", RELEASE)]
        if "start" in parts:
            for task, command in STARTS.items():
                compare(task, command, clones, rounds=9)
        if parts & {"book", "test"}:  # The tests read the built site.
            compare("make book, cold", ["make", "clean", "book"], clones, rounds=3)
        if "test" in parts:
            compare("make test", ["make", "test"], clones)


if __name__ == "__main__":
    main()
