"""The home folder, its database server and its processes, and the upgrades, backups and restores of its data.

Start reading at `database.open_database`. A backup is written by `backups`, and read by `checking` and `restoring`.
"""


class StartError(Exception):
    """Something on this machine keeps Rueda from starting; the message says what to do."""
