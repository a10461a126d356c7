"""The REST API. It declares resources over the same querysets and use cases as the screens, and holds no rule.

Start at `endpoints/work.py` for a short declaration. `resources` says what one means, `views` serves them all, `gate`
checks the token, and `feed` tells a firm what has changed.
"""
