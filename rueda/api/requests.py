"""The kinds of request under which a powerful API call waits for a second person.

Every command loads this module. So `held_calls`, which brings the REST framework with it, is imported only when used.
"""

from datetime import datetime, time

from django.utils.translation import gettext_lazy as _

from exchange.core import clock
from exchange.core.access import FIRM, STAFF, Actor
from exchange.core.screens.display import Fact
from exchange.keys.models import HARMLESS, TokenAct
from exchange.rulebook.book import Rulebook
from exchange.workflow.figures import Reader, Subject
from exchange.workflow.kinds import RequestKind
from exchange.workflow.models import Request


class HeldCall(RequestKind):
    """What was sent stays with the act, which has fewer readers than a request."""

    article = "CU 3.1.11"
    on_screen_only = True

    def may_decide(self, request: Request, actor: Actor) -> bool:
        return TokenAct.reviewable_by(actor).filter(pk=request.data["act"]).exists()

    def expires_at(self, request: Request) -> datetime:
        return clock.at(Rulebook().calendar.add(request.filed_on, 1), time(23, 59))

    def concerns(self, request: Request) -> TokenAct:
        return TokenAct.objects.select_related("token__operator").get(pk=request.data["act"])

    def facts(self, request: Request) -> list[Fact]:
        from rueda.api import held_calls

        return held_calls.facts_of(self.concerns(request))

    def apply(self, request: Request, by: Actor) -> TokenAct:
        from rueda.api import held_calls

        return held_calls.carry_out(self.concerns(request), approver=by)

    def subject(self, request: Request) -> Subject:
        from rueda.api import held_calls

        return held_calls.subject_of(self.concerns(request))

    def watch(self, request: Request) -> Reader:
        from rueda.api import held_calls

        return held_calls.watch(self.concerns(request), request.data["touched"])


class HeldInFirm(HeldCall):
    name = "api-call-in-firm"
    title = _("API call, held in the firm")
    askers = FIRM - HARMLESS
    deciders = FIRM - HARMLESS
    stays_in_firm = True


class HeldAtExchange(HeldCall):
    name = "api-call-at-exchange"
    title = _("API call, held at the exchange")
    askers = STAFF
    deciders = STAFF
