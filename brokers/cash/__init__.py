"""The register of notes and coins that a firm takes from clients or pays them, with its forms and monthly report.

Start at `record_cash` in `services.py`. `files.py` builds the report.
"""
