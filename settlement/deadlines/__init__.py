"""Deadlines follow the calendar: what moves when a day is closed or reopened.

Each function here receives `calendar_changed`, and `rueda/lifecycle.py` lists them. A trade keeps its agreed date and
its amounts, and settles on the first open day from that date. What is worked out afresh on each reading, such as a
cut-off, needs nothing here.
"""
