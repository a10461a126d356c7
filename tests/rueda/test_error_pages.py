import pytest
from django.db import OperationalError

from exchange.rulebook.requests import RuleChange
from exchange.workflow.models import Request
from tests.world import DUE, signed_in


@pytest.mark.parametrize(("error", "status"), [(AttributeError, 500), (OperationalError, 503)])
def test_the_error_page_does_not_deny_what_was_saved(world, monkeypatch, error, status):
    def broken(*_arguments):
        raise error

    monkeypatch.setattr(RuleChange, "facts", broken)
    staff = signed_in(world.staff)
    staff.raise_request_exception = False
    change = {"key": "tax.vat", "since": DUE, "value": "21", "article": "Ley 1"}

    page = staff.post("/admin/rulebook/rulevalue/add/", change, follow=True)

    assert Request.objects.count() == 1
    assert page.status_code == status
    assert "it may have been saved" in page.text
    assert "nothing" not in page.text.lower()
