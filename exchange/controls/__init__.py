"""Two people for money: a screen's action waits for a second person when it is large, or grants a right.

An app declares a `Control` (`kinds.py`) in its `controls.py`, and its screen names it (`screens.py`). The use cases
know nothing of this, so commands, jobs and the API are not held up.
"""
