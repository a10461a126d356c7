from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from exchange.rulebook import shapes
from exchange.rulebook.rules import Rule, Value


def _assumed(key: str, title: StrOrPromise, value: int, article: str) -> Rule[int]:
    return Rule(f"aml.{key}", title, shapes.COUNT, Value(str(value), article, assumed=True))


FEWEST_CLIENTS = _assumed("averages.clients", _("Fewest clients behind a published sector average"), 5, "CU 2.2.5")
FEWEST_FIRMS = _assumed("averages.firms", _("Fewest firms behind a published sector average"), 3, "CU 2.2.5")
LARGEST_SHARE = _assumed("averages.share", _("Largest percent of a published average from one client"), 60, "CU 2.2.5")
REPORT_DAYS = _assumed("report", _("Days after a quarter for the compliance officer's report"), 20, "CU 2.2.3.1")
