"""The demo's API tokens, and what they did: something for each second person to look at."""

from exchange.core.access import Faculty
from exchange.keys.models import TokenAct
from exchange.keys.token_acts import review_acts
from exchange.keys.token_requests import ask_token, collect_token
from exchange.keys.tokens import issue_token, token_of
from exchange.workflow.services import accept_request
from rueda.api.calls import Call, Json
from rueda.api.sent import route_named
from rueda.simulator.market import Market


def live(market: Market) -> None:
    _in_the_first_firm(market)
    _at_the_exchange(market)


def _in_the_first_firm(market: Market) -> None:
    """An approved token with two acts to review, and another token that waits for the administrator."""
    firm = market.firms[0]
    clerk = market.people.clerks[firm]
    asked = ask_token(by=clerk, name="Caja", days=90, faculties=[Faculty.COMPLEMENT])
    accept_request(by=market.people.administrators[firm], request=asked)
    secret = collect_token(by=clerk, request=asked)
    for client, pesos in zip(market.clients[firm][-2:], ("1200000", "350000"), strict=True):
        _post(secret, "cash-add", f"caja-{client.pk}", {"client": client.pk, "flow": "in", "amount": pesos})
    ask_token(by=market.people.traders[firm], name="Algoritmo", days=30, faculties=[Faculty.TRADE])


def _at_the_exchange(market: Market) -> None:
    """A token that its holder issued alone, with a deposit to review and a withdrawal that was questioned."""
    staff = market.people.staff
    secret = issue_token(by=staff, name="Tesorería", days=90, faculties=staff.faculties)
    holding = {"member": market.firms[-1], "asset": "COP", "quantity": "250000000"}
    _post(secret, "holdings-move", "sebra-7731", holding | {"kind": "deposit", "memo": "SEBRA 7731"})
    _post(secret, "holdings-move", "sebra-7732", holding | {"kind": "withdrawal"})
    withdrawal = TokenAct.objects.get(key="sebra-7732")
    review_acts(by=market.people.legal, act_ids=[withdrawal.pk], question=True, note="No cita su transferencia.")


def _post(secret: str, route: str, key: str, body: Json) -> None:
    token = token_of(secret, "")
    assert token
    Call(route_named(route), token, key, body).carry_out_now()
