"""Carrying out an API write, and putting a powerful one on record."""

from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any

from django.db import models
from django.urls import reverse

from exchange.core import clock
from exchange.core.access import STAFF, Actor, Faculty
from exchange.core.doubts import Doubt, gathering
from exchange.core.dry_runs import is_dry_run
from exchange.keys.models import HARMLESS, Token, TokenAct
from exchange.workflow.models import Request
from rueda.api import fields, problems
from rueda.api.powers import POWERS, Done, Power
from rueda.api.resources import RESOURCES, Resource, Write

COUNTS = ("created", "changed", "unchanged")  # of a batch's outcome
_FIRM_CONTROLLERS = frozenset({Faculty.ADMINISTER, Faculty.COMPLIANCE})
Json = dict[str, Any]


@dataclass(frozen=True)
class Route:
    """A write, and the resource under which it is posted."""

    resource: Resource
    write: Write

    @property
    def name(self) -> str:
        return f"{self.resource.name}-{self.write.verb or 'add'}"

    @property
    def power(self) -> Power | None:
        return POWERS.get(self.name)

    @cached_property
    def body(self) -> Any:
        return fields.serializer(f"{self.name}-body", self.write.body)

    def address(self, record_id: int | None) -> str:
        name = f"{self.resource.name}-{self.write.verb}" if self.write.verb else self.resource.name
        return reverse(f"api:{name}", args=[record_id] if self.write.on_record else [])

    def validated(self, sent: object) -> Json:
        bound = self.body(data=sent)
        bound.is_valid(raise_exception=True)
        return dict(bound.validated_data)

    def rows(self, answer: Json) -> list[Json]:
        """The records in an answer."""
        return list(answer["results"]) if self.write.batch else [answer]


def every_route() -> dict[str, Route]:
    routes = (Route(resource, write) for resource in RESOURCES.values() for write in resource.writes)
    return {route.name: route for route in routes}


def shown(write: Write, actor: Actor, result: Any) -> Json:
    """The answer's body: the record that a use case gave, or a batch's outcome."""
    resource = write.gives
    given = result.all if write.batch else [result]
    rows = resource.shown(resource.records(actor).filter(pk__in=_ids(resource, given)).order_by("id"))
    if not write.batch:
        return dict(rows[0])
    counts = {name: len(getattr(result, name)) for name in COUNTS}
    return {**counts, "warnings": [problems.fault(warning) for warning in result.warnings], "results": rows}


def _ids(resource: Resource, records: list[Any]) -> list[int]:
    return [record.pk for record in records if isinstance(record, resource.model)]


@dataclass(frozen=True)
class Result:
    answer: Json
    amount: Decimal | None  # of a powerful call only
    touched: list[int]  # the records that it created or changed
    doubts: list[Doubt]


@dataclass(frozen=True)
class Call:
    """One POST. Its token's operator comes narrowed to the token's permissions."""

    route: Route
    token: Token
    key: str
    sent: Json
    record: models.Model | None = None  # that the URL names

    @cached_property
    def data(self) -> Json:
        return self.route.validated(self.sent)

    @property
    def is_powerful(self) -> bool:
        return self.route.power is not None and not is_dry_run()

    def carry_out(self) -> Result:
        write = self.route.write
        by = self.token.operator.actor
        target = {"record": self.record} if write.on_record else {}
        with gathering(by) as doubted:
            result: Any = write.perform(by=by, **target, **self.data) or self.record
        answer = shown(write, by, result)
        if doubted:
            answer["warnings"] = [*map(problems.fault, doubted), *answer.get("warnings", ())]
        changed = result.created + result.changed if write.batch else [result]
        touched = _ids(write.gives, changed)
        amount = None
        if power := self.route.power:
            records = write.gives.model._default_manager.filter(pk__in=touched)
            amount = power.amount(Done(by, self.data, changed, records))
        return Result(answer, amount, touched, doubted)

    def carry_out_now(self) -> Json:
        """Gives the answer. A powerful call is listed for review, in the caller's transaction."""
        result = self.carry_out()
        if self.is_powerful:
            self.put_on_record(state=TokenAct.State.UNREVIEWED, amount=result.amount, answer=result.answer)
        return result.answer

    def put_on_record(self, *, state: str, amount: Decimal | None, answer: Json | None = None) -> TokenAct:
        holder = self.token.operator
        return TokenAct.objects.create(
            token=self.token,
            operator=holder,
            member_id=holder.member_id,
            key=self.key,
            at=clock.now(),
            route=self.route.name,
            record_id=self.record.pk if self.record else None,
            sent=self.sent,
            answer=answer,
            amount=amount,
            reviewers=sorted(self._reviewers()),
            filer_id=self.record.filed_by_id if isinstance(self.record, Request) else None,
            state=state,
        )

    def _reviewers(self) -> frozenset[Faculty]:
        """At the exchange, any of its staff. In a firm, its controllers and whoever could have done the same."""
        if self.token.operator.member_id is None:
            return STAFF
        power = self.route.power
        assert power
        peers = power.faculties_of(self.record) if power.faculties_of else self.route.write.faculties
        return _FIRM_CONTROLLERS | (peers - HARMLESS - STAFF)
