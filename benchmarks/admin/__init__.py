"""The admin's lists, timed on a large market. Start at `run.run`."""
