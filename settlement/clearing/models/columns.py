"""What the clearing house's models share."""

from typing import Any

from django.db import models
from django_stubs_ext import StrOrPromise

from exchange.members.models import Member


def firm_field(label: StrOrPromise, **options: Any) -> Any:
    """A foreign key to a member, with no reverse accessor."""
    return models.ForeignKey(Member, models.PROTECT, verbose_name=label, related_name="+", **options)
