"""The one door to a firm's data."""

from typing import ClassVar, Self, TypeVar

from django.db import models

from exchange.core.access import Actor

M = TypeVar("M", bound=models.Model)


class FirmOwned(models.Model):
    """A record that only its firm, the exchange and the supervisor may see."""

    firm_paths: ClassVar[tuple[str, ...]] = ("member",)

    class Meta:
        abstract = True

    @classmethod
    def visible_to(cls, actor: Actor) -> models.QuerySet[Self]:
        records = cls._default_manager.all()
        if actor.sees_every_firm:
            return records
        if actor.member_id is None:
            return records.none()
        return records.filter(models.Q(*((path, actor.member_id) for path in cls.firm_paths), _connector=models.Q.OR))


class ForStaff(FirmOwned):
    """It may name the clients of two firms, so neither reads it."""

    class Meta:
        abstract = True

    @classmethod
    def visible_to(cls, actor: Actor) -> models.QuerySet[Self]:
        return cls._default_manager.all() if actor.sees_every_firm else cls._default_manager.none()


def visible(model: type[M], actor: Actor) -> models.QuerySet[M]:
    """The records of any model that this actor may see."""
    return model.visible_to(actor) if issubclass(model, FirmOwned) else model._default_manager.all()
