"""Market days against real processes, with faults and races. Start at `run.run`."""
