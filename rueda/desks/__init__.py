"""The pages that join several packages: home, blotter, complementation, control room, files, search and the menu.

They own no tables, and call the lower apps' use cases. Start at `blotter.py` and `complement.py` for a broker's day, at
`control.py` for the exchange's, and at `todos` for what the home page lists.
"""
