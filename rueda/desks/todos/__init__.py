"""What is waiting for a user, which the home page lists.

A source is a function that yields the `Todo`s of one subject. To add one, list it in the `SOURCES` of `daily.py`.
"""

from datetime import datetime

from exchange.core.access import Actor
from exchange.rulebook.book import Rulebook
from rueda.desks.todos import daily, setting_up, tokens
from rueda.desks.todos.todo import Todo

URGENCY = ("bad", "wait", "info")


def todos_of(actor: Actor, now: datetime) -> list[Todo]:
    """The most urgent first, and otherwise in the order of their sources."""
    rulebook = Rulebook()
    todos: list[Todo] = []
    for source in (*setting_up.SOURCES, *daily.SOURCES, *tokens.SOURCES):
        todos += source(actor, now, rulebook)
    return sorted(todos, key=lambda todo: URGENCY.index(todo.tone))
