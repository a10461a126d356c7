"""What each member firm keeps, walled off from the others: its clients, orders, allocations, cash and compliance.

Start with `clients`, and then `complementation`, where a firm allocates its side of a trade to those clients.
"""
