"""Anti-money laundering: transaction monitoring, sanctions screening, cases and suspicious-activity reports.

Start at `tasks.py`. `patterns.py` and `screening.py` find, `alerts.py` opens cases, and `cases.py` decides them.
"""
