"""The stateful test of the market. `docs/reliability.md` says what it plays, and what it checks."""
