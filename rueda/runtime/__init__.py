"""The home folder and the processes that run on it. Nothing here needs Django to be set up."""


class StartError(Exception):
    """Something on this machine keeps Rueda from starting; the message says what to do."""
