"""API tokens to collect or to review, and their acts."""

from collections.abc import Iterator
from datetime import datetime

from django.utils.translation import gettext as _

from exchange.core import formats
from exchange.core.access import Actor, may_open
from exchange.core.screens.views import url
from exchange.keys.models import TokenAct
from exchange.keys.token_requests import to_collect
from exchange.keys.tokens import tokens_to_review
from exchange.rulebook.book import Rulebook
from rueda.desks.todos.todo import Todo

State = TokenAct.State


def _tokens(actor: Actor, now: datetime, rulebook: Rulebook) -> Iterator[Todo]:
    for request in to_collect(actor):
        text = _("Your API token “{name}” is approved").format(name=request.summary)
        yield Todo("wait", text, _("Its secret is shown once."), _("Collect"), url("token-collect", request.pk))
    if count := len(tokens_to_review(actor)):
        text = _("API tokens to keep or revoke: {count}").format(count=count)
        detail = _("Each was issued by its holder alone.")
        yield Todo("info", text, detail, _("See"), url("tokens", state="unreviewed"))


def _acts(actor: Actor, now: datetime, rulebook: Rulebook) -> Iterator[Todo]:
    if not may_open(actor, url("token-acts-review"), "POST"):
        return
    if count := TokenAct.visible_to(actor).filter(state=State.QUESTIONED).count():
        text = _("Questioned acts of API tokens: {count}").format(count=formats.number(count))
        detail = _("Each stays open until a second person notes the answer.")
        yield Todo("bad", text, detail, _("See"), url("token-acts", state=State.QUESTIONED))
    if count := TokenAct.reviewable_by(actor).filter(state=State.UNREVIEWED).count():
        text = _("Acts of API tokens to review: {count}").format(count=formats.number(count))
        detail = _("Your colleagues' programs have already done them.")
        yield Todo("info", text, detail, _("See"), url("token-acts", state=State.UNREVIEWED))


SOURCES = (_tokens, _acts)
