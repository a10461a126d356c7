"""The clearing house (CRCC), a central counterparty: acceptance, novation, margins, custodians and late deliveries.

Start at `acceptance`, which takes a trade in, then `cycle.advance`, which settles it through `novation`.
"""
