"""The home folder and the processes that run on it. Start reading at `database.open_database`."""


class StartError(Exception):
    """Something on this machine keeps Rueda from starting; the message says what to do."""
