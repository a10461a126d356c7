"""The regulations' figures and hours as effective-dated values, and the days on which the market closes.

Start at `Rulebook` in `book.py`, which reads them. An app declares its rules in its `dated.py`, as `rules.py` shows.
"""
