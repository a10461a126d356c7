"""What each fraction of a trade pays or receives: gross, commission, VAT, the exchange's fee and withholding tax.

Start at `liquidate_trades` in `services.py`. The arithmetic is in `rules.py`, and the rates and fees in `dated.py`.
"""
