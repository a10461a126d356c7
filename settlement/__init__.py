"""Post-trade processing: what each trade leaves owing, and how it is netted, delivered, paid for and corrected.

`rueda/lifecycle.py` follows one trade through these apps, and `settlement/day/cycles.py` follows one day.
"""
