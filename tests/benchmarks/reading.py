"""Reading long tables, beside Python's own csv module."""

import csv
import tempfile
from pathlib import Path

import pitoolbox as pt
from tests.benchmarks.timing import seconds

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "streams.csv"
        for count in (100_000, 1_000_000):
            rows = (
                f"S{k},{300 + k % 977 / 7:.2f},{k % 601 + 0.001},{1 + k % 13}\n"
                for k in range(count)
            )
            path.write_text("name,supply,target,cp\n" + "".join(rows))
            ours = seconds(lambda: pt.read_heat(path), 1)
            bare = seconds(lambda: list(csv.reader(path.read_text().splitlines())), 1)
            print(f"{count:,} rows in {ours:.2f} s, {ours / bare:.1f} times csv.reader alone")
