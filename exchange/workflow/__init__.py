"""Approvals and to-dos: requests that need a consent or a second person, duties that fall due, and their documents.

Start at `file_request` in `services.py` and at `duties.py`. Other apps declare their kinds with what `kinds.py` offers.
"""
