"""Plays seeded market days against real processes, with faults. `--seed N --days 1` plays a failed day again."""

from argparse import ArgumentParser

from benchmarks import rig

parser = ArgumentParser(prog="python -m benchmarks.torture", description=__doc__)
parser.add_argument("--seed", type=int, default=1, help="of the first day; every third day has races")
parser.add_argument("--days", type=int, default=11)
options = parser.parse_args()

redis_port = rig.free_port()
with rig.sandbox(BROKER_URL=f"redis://127.0.0.1:{redis_port}", RUEDA_JOB_LOST_AFTER="1"):
    from benchmarks.torture.run import run

    run(range(options.seed, options.seed + options.days), redis_port)
