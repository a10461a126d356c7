from typing import NamedTuple

from django_stubs_ext import StrOrPromise


class Card(NamedTuple):
    """A headline figure at the top of a page, which leads to the list behind it."""

    label: StrOrPromise
    value: str
    url: str
