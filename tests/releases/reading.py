"""What users read in a market: every report, and every kind of page."""

import csv
import io
from datetime import date

from django.db import transaction
from django.test import Client as Browser
from django.urls import NoReverseMatch, URLResolver, get_resolver, reverse

from exchange.core.access import SYSTEM, declared_access
from exchange.core.files import Query
from exchange.core.scoping import visible
from exchange.core.tabular import writer
from exchange.keys.tokens import issue_token
from exchange.members.models import Operator
from rueda.catalog import REPORTS
from rueda.simulator.people import SIGN_INS
from tests.releases.market import TODAY

# For these, the records of one page differ enough to open one of each kind.
KINDS_BY = ("kind", "state")


def reports():
    """By name, the rows since the market began, as `rueda report` prints them."""
    printed = {}
    for name, report in REPORTS.items():
        if report.access.allows(SYSTEM):
            rows = report.rows(Query(SYSTEM, date(2026, 1, 1), TODAY))
            text = "".join(writer.csv_chunks(report.columns, rows))
            printed[name] = list(csv.DictReader(io.StringIO(text)))
    return printed


def status_of(code, address):
    """Whatever opening it stores is undone."""
    operator = Operator.objects.get(code=code)
    with transaction.atomic():
        browser = Browser(raise_request_exception=False, headers={"Host": "localhost"})
        if address.startswith("/api/v1/"):
            secret = issue_token(by=operator.actor, name="Reading", days=1, faculties=operator.faculties)
            browser.defaults["HTTP_AUTHORIZATION"] = f"Bearer {secret}"
        else:
            browser.force_login(operator)
        response = browser.get(address)
        if response.streaming:
            b"".join(response.streaming_content)
        transaction.set_rollback(True)
    return response.status_code


def pages():
    """For each URL, addresses that open, with the code of someone for whom they do."""
    operators = [Operator.objects.get(code=code) for code, _role in SIGN_INS]
    for name, view in _views(get_resolver(), ""):
        access = declared_access(type("Match", (), {"func": view}))
        admitted = [operator for operator in operators if access.allows(operator.actor)]
        if name.startswith("api:"):  # an administrator holds no token
            admitted = [operator for operator in admitted if "administer" not in operator.faculties]
        opened = set()
        for operator in admitted:
            for kind, address in _addresses(name, view, operator.actor):
                if kind not in opened and status_of(operator.code, address) == 200:
                    opened.add(kind)
                    yield operator.code, address


def _views(resolver, prefix):
    for entry in resolver.url_patterns:
        if isinstance(entry, URLResolver):
            yield from _views(entry, f"{prefix}{entry.namespace}:" if entry.namespace else prefix)
        elif hasattr(getattr(entry.callback, "view_class", Browser), "get"):
            yield f"{prefix}{entry.name}", entry.callback


def _addresses(name, view, actor):
    """Candidates, each with the kind of record that it shows."""
    try:
        yield "", reverse(name)
        return
    except NoReverseMatch:
        owner = getattr(view, "view_class", None) or getattr(view, "model_admin", None)
    model = getattr(getattr(owner, "resource", owner), "model", None)
    if model is None:
        return
    is_main_page = not name.startswith(("api:", "admin:")) and "-" not in name
    kinds = [field.name for field in model._meta.fields if is_main_page and field.name in KINDS_BY]
    tried = {}
    for key, *kind in visible(model, actor).order_by("-pk").values_list(getattr(owner, "lookup", "pk"), *kinds):
        tried.setdefault(tuple(kind), []).append(key)
    for kind, keys in tried.items():
        for key in dict.fromkeys([*keys[:3], *keys[-3:]]):
            yield kind, reverse(name, args=[key])
            if is_main_page:
                yield (*kind, "history"), reverse(name, args=[key]) + "?tab=history"
