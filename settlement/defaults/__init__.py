"""Default management: from a missed payment to the last peso recovered, and the lifting of the bar.

Start with `waterfall.Waterfall`, which says who bears a gap at the close. `closing.py` carries that out, and
`services.py` has what staff do in between two closes.
"""
