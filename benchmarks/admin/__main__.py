"""Times the admin's lists and searches with one small day stored, and again with a million trades."""

from argparse import ArgumentParser

from benchmarks import rig

parser = ArgumentParser(prog="python -m benchmarks.admin", description=__doc__)
parser.add_argument("--trades", type=int, default=1_000_000)
options = parser.parse_args()

with rig.sandbox() as home:
    from benchmarks.admin.run import run

    run(options.trades, home.path)
