"""Writing the logs of sign-ins and of readings of clients' data."""

import hashlib
import uuid

from django.contrib.auth.signals import user_logged_in, user_logged_out, user_login_failed
from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from exchange.auditlog.models import Disclosure, SignIn
from exchange.core import disclosure
from exchange.core.access import Actor, Faculty, actor_of
from exchange.core.middleware import Middleware, address_of
from exchange.members.models import Operator

Manner = Disclosure.Manner


def follow_sign_ins() -> None:
    user_logged_in.connect(_signed_in)
    user_logged_out.connect(_signed_out)
    user_login_failed.connect(_refused)


def _signed_in(*, request: HttpRequest, user: Operator, **_signal: object) -> None:
    _log_sign_in(request, user, SignIn.Outcome.IN)


def _signed_out(*, request: HttpRequest, user: Operator | None, **_signal: object) -> None:
    if user:
        _log_sign_in(request, user, SignIn.Outcome.OUT)


def _refused(*, request: HttpRequest, credentials: dict[str, str], **_signal: object) -> None:
    operator = Operator.objects.filter(code=credentials.get("username", "")).first()
    _log_sign_in(request, operator, SignIn.Outcome.REFUSED)


def _log_sign_in(request: HttpRequest, operator: Operator | None, outcome: str) -> None:
    member_id = operator.member_id if operator else None
    SignIn.objects.create(operator=operator, member_id=member_id, outcome=outcome, address=address_of(request)[:100])


class DisclosureMiddleware(Middleware):
    """Logs whose clients each page, file or API answer showed. If the log cannot be written, nothing is shown."""

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if request.method != "GET":
            return self.get_response(request)
        with disclosure.watching() as disclosed:
            response = self.get_response(request)
        actor = actor_of(request)
        if disclosed and actor.operator_id and response.status_code == 200:
            manner = _manner_of(request, response)
            logged = [_disclosure(request, actor, manner, firm, clients) for firm, clients in disclosed.items()]
            Disclosure.objects.bulk_create(logged, ignore_conflicts=True)
        return response


def _manner_of(request: HttpRequest, response: HttpResponse) -> str:
    if hasattr(request, "token"):
        return Manner.API
    return Manner.EXPORTED if "Content-Disposition" in response else Manner.OPENED


def _disclosure(request: HttpRequest, actor: Actor, manner: str, firm: int | None, clients: set[int]) -> Disclosure:
    firm = firm or actor.member_id  # "every firm" is, for a firm's operator, only that firm
    occasion = uuid.uuid4().hex if manner == Manner.EXPORTED else f"{timezone.now():%Y%m%d%H}"
    address = address_of(request)[:100]
    identity = (actor.operator_id, address, request.path, firm, sorted(clients), occasion)
    return Disclosure(
        operator_id=actor.operator_id or 0,
        member_id=firm,
        from_outside=actor.member_id is None or actor.member_id != firm,
        manner=manner,
        page=request.path[:200],
        address=address,
        clients=sorted(clients),
        confidential=actor.can(Faculty.COMPLIANCE) and actor.member_id == firm,
        key=hashlib.sha256(repr(identity).encode()).hexdigest(),
    )
