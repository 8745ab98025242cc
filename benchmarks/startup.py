"""The wait for whole commands, against importing the libraries that they need."""

import statistics
import subprocess
import sys
import tempfile
import time

TRUSS = [sys.executable, "-m", "truss"]
COMMANDS = {
    "importing the libraries": [
        sys.executable,
        "-c",
        "import numpy, scipy.optimize, matplotlib.figure, numba, shapely, typer",
    ],
    "`truss design --grid 9x9`, with figures": [*TRUSS, "design", "--grid", "9x9"],
    "`truss --help`": [*TRUSS, "--help"],
}


def main():
    times = {name: [] for name in COMMANDS}
    with tempfile.TemporaryDirectory() as folder:
        for _ in range(6):
            for name, command in COMMANDS.items():
                started = time.perf_counter()
                subprocess.run(command, cwd=folder, check=True, capture_output=True)
                times[name].append(time.perf_counter() - started)
    medians = {name: statistics.median(runs[1:]) for name, runs in times.items()}  # the first run warms the caches
    print("| command | seconds | ratio |\n|---|---|---|")
    for name, seconds in medians.items():
        print(f"| {name} | {seconds:.2f} | {seconds / medians['importing the libraries']:.2f} |")


if __name__ == "__main__":
    main()
