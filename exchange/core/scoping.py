"""Data isolation between firms: every read of a firm's records goes through `visible_to`."""

from collections.abc import Iterable
from typing import ClassVar, Self, TypeVar

from django.db import models

from exchange.core.access import Actor

M = TypeVar("M", bound=models.Model)


def any_of(lookups: Iterable[tuple[str, object]]) -> models.Q:
    """A filter that is met when any one of the lookups has its value."""
    return models.Q(*lookups, _connector=models.Q.OR)


class FirmOwned(models.Model):
    """A record that only its firm, the exchange and the supervisor may see."""

    firm_paths: ClassVar[tuple[str, ...]] = ("member",)  # the lookups that lead to the firms that own it

    class Meta:
        abstract = True

    @classmethod
    def visible_to(cls, actor: Actor) -> models.QuerySet[Self]:
        records = cls._default_manager.all()
        if actor.sees_every_firm:
            return records
        if actor.member_id is None:
            return records.none()
        return records.filter(any_of((path, actor.member_id) for path in cls.firm_paths))


class ForStaff(FirmOwned):
    """A record that only the exchange and the supervisor may see, as when it names the clients of two firms."""

    class Meta:
        abstract = True

    @classmethod
    def visible_to(cls, actor: Actor) -> models.QuerySet[Self]:
        return cls._default_manager.all() if actor.sees_every_firm else cls._default_manager.none()


def visible(model: type[M], actor: Actor) -> models.QuerySet[M]:
    """The records of any model that this actor may see."""
    return model.visible_to(actor) if issubclass(model, FirmOwned) else model._default_manager.all()
