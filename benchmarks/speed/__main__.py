"""Measures each job beside its baseline, prints a table, and writes benchmarks/results.json."""

import json
from argparse import ArgumentParser
from pathlib import Path

from benchmarks import rig

PARTS = ("screens", "trades", "receipts", "revaluation", "clerks", "offers", "gridlock")

parser = ArgumentParser(prog="python -m benchmarks.speed", description=__doc__)
parser.add_argument("--sizes", type=int, nargs=2, default=(100_000, 1_000_000), metavar="TRADES")
parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
parser.add_argument("--results", type=Path, default=Path(__file__).parent.parent / "results.json")
options = parser.parse_args()

with rig.sandbox():
    from benchmarks.speed.run import run

    results = run(options.sizes, options.only)
# Measuring some parts replaces their rows, and keeps the others.
kept = json.loads(options.results.read_text()) if options.results.exists() and options.only != PARTS else []
rows = {row["name"]: row for row in [*kept, *results]}
options.results.write_text(json.dumps(list(rows.values()), indent=1, ensure_ascii=False) + "\n")
