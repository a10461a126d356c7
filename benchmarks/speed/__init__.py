"""Each heavy job timed beside a baseline. Start at `run.run`."""
