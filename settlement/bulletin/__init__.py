"""The daily bulletin, and the official closing prices and yield index that are fixed with it.

Start at `tasks.publish`. `prices` works out the official figures, and `sections` says what the bulletin lists.
"""
