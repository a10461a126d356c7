"""What is waiting for a user."""

from datetime import datetime

from exchange.core.access import Actor
from rueda.desks.todos import daily, setting_up
from rueda.desks.todos.todo import Todo

URGENCY = ("bad", "wait", "info")


def todos_of(actor: Actor, now: datetime) -> list[Todo]:
    todos = [todo for source in (*setting_up.SOURCES, *daily.SOURCES) for todo in source(actor, now)]
    return sorted(todos, key=lambda todo: URGENCY.index(todo.tone))
