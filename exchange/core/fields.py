"""The column types that many models share."""

from decimal import Decimal
from typing import Any

from django.db import models
from django_stubs_ext import StrOrPromise


def line(label: StrOrPromise, longest: int = 200) -> "models.CharField[str, str]":
    """A line of text that may be left empty."""
    return models.CharField(label, max_length=longest, blank=True)


class Amount(models.DecimalField[Any, Any]):
    """Money. It differs from any other decimal only in always showing its centavos."""

    def deconstruct(self) -> Any:
        """Migrations see a plain decimal field."""
        name, _path, args, kwargs = super().deconstruct()
        return name, "django.db.models.DecimalField", args, kwargs


def amount(label: StrOrPromise, **options: Any) -> "models.DecimalField[Decimal, Decimal]":
    return Amount(label, max_digits=22, decimal_places=2, **options)


def units(label: StrOrPromise, **options: Any) -> "models.DecimalField[Decimal, Decimal]":
    """Shares, or a nominal."""
    return models.DecimalField(label, max_digits=22, decimal_places=2, **options)


def rate(label: StrOrPromise, **options: Any) -> "models.DecimalField[Decimal, Decimal]":
    """A price or a percentage."""
    return models.DecimalField(label, max_digits=18, decimal_places=6, **options)


def optional_amount(label: StrOrPromise) -> "models.DecimalField[Decimal | None, Decimal | None]":
    return Amount(label, max_digits=22, decimal_places=2, null=True, blank=True)


def optional_units(label: StrOrPromise) -> "models.DecimalField[Decimal | None, Decimal | None]":
    return models.DecimalField(label, max_digits=22, decimal_places=2, null=True, blank=True)


def optional_rate(label: StrOrPromise) -> "models.DecimalField[Decimal | None, Decimal | None]":
    return models.DecimalField(label, max_digits=18, decimal_places=6, null=True, blank=True)
