"""People at their screens, and programs on the API. What they send must be accepted, but for `is_refused`."""

import uuid
from contextlib import contextmanager
from urllib.parse import urljoin, urlsplit

from django.test import Client as Browser
from django.test import TestCase
from django.urls import resolve, reverse
from django.utils import translation

from exchange.core import clock
from exchange.core.access import Faculty
from exchange.jobs.models import Job
from exchange.jobs.services import run_job
from exchange.keys.tokens import issue_token
from exchange.members.models import Operator
from exchange.workflow.duties import still_open
from exchange.workflow.models import Request
from rueda.simulator.registers import blank_page
from tests.forms.pages import Page
from tests.world import nothing_changes

# What the running example has done: the names of the URLs posted to, and of the kinds of request carried out.
DONE = set()


def route(address):
    return resolve(urlsplit(address).path).view_name


def address_of(place, *keys):
    """`place` is a record, an address, or the name of a URL."""
    if not isinstance(place, str):
        return place.get_absolute_url()
    return place if place.startswith("/") else reverse(place, args=keys)


@contextmanager
def followed_through(address):
    """After a write, do what the workers would, and note what was done."""
    approved = Request.objects.filter(state=Request.State.APPROVED)
    approved_before = list(approved.values_list("pk", flat=True))
    jobs_before = list(Job.objects.filter(state=Job.State.FAILED).values_list("pk", flat=True))
    with TestCase.captureOnCommitCallbacks(execute=True):
        yield
    while queued := Job.objects.filter(state=Job.State.QUEUED).order_by("id").first():
        run_job(queued.pk)
    assert [job.error for job in Job.objects.filter(state=Job.State.FAILED).exclude(pk__in=jobs_before)] == []
    DONE.add(route(address))
    DONE.update(f"request:{each.kind}" for each in approved.exclude(pk__in=approved_before))


def _why_not(page):
    return page.errors or page.doubts or page.response.status_code


class User:
    """An operator in a browser, or a visitor. Each page is also opened in Spanish."""

    def __init__(self, operator=None):
        self.browser = Browser(enforce_csrf_checks=True)
        self.page = None
        if operator:
            self.browser.force_login(operator)

    def open(self, place, *keys):
        self._arrive(address_of(place, *keys))
        return self

    def click(self, label):
        return self.open(self.page.link(label))

    def press(self, label, /, *, posting_to=None, **values):
        """Type the values in the button's form, press it, and go wherever that leads."""
        submission = self.page.submission(label, values, posting_to=posting_to)
        with followed_through(submission.address):
            response = self.browser.post(submission.address, submission.data)
            if response.status_code == 200:
                self.page = Page(submission.address, response)
                assert not self.page.errors, self.page.errors
            else:
                assert response.status_code == 302, _why_not(Page(submission.address, response))
                self._arrive(urljoin(submission.address, response["Location"]))
        return self

    def is_refused(self, label, /, **values):
        """Press a button whose form must come back, and give the errors that it shows."""
        submission = self.page.submission(label, values)
        response = self.browser.post(submission.address, submission.data)
        assert response.status_code == 422, f"{submission.address} answers {response.status_code}"
        self.page = Page(submission.address, response)
        return " ".join(self.page.errors)

    def is_asked(self, label, /, **values):
        """Press a button whose form must come back with doubts and nothing saved, and give what they say."""
        with nothing_changes():
            assert self.is_refused(label, **values) == ""
        assert self.page.doubts
        return self.page.doubts

    def confirm(self, label, /, **values):
        """Tick the box under the doubts, and press the button again."""
        return self.press(label, confirmed_doubts=True, **values)

    def _arrive(self, address):
        response = self.browser.get(address, follow=True)
        for location, _status in response.redirect_chain:
            address = urljoin(address, location)
        assert response.status_code == 200, f"{address} answers {response.status_code}"
        self.page = Page(address, response)
        assert not self.page.errors, self.page.errors
        with translation.override("en"):  # a request leaves its language switched on
            assert self.browser.get(address, headers={"Accept-Language": "es"}).status_code == 200

    @property
    def sees(self):
        return self.page.text

    def meet_checklist(self, request):
        for duty in still_open(request):
            self.open(duty).press("Mark as met", file=blank_page(), document_date=clock.today())
        return self

    def consent(self, request):
        return self.open(request).press("Consent")

    def asks(self, label, approver=None, /, **values):
        """Send a form that needs a second person, by default the legal representative, and have it approved."""
        if "why" in self.page.response.context["form"].fields:
            values.setdefault("why", "Checked against its papers")
        self.press(label, **values)
        request = latest_request()
        assert request.state == Request.State.DECISION
        legal = Operator.objects.filter(member=None, faculties__contains=[Faculty.LEGAL]).earliest("id")
        User(approver or legal).approve(request)
        return self.open(request.result_url)

    def approve(self, request):
        """From the request's own page, or from the one to which it sends those who decide."""
        self.open(request)
        if request.rules.decided_at:
            self.click("See its effects, and decide")
        self.press("Approve")
        request.refresh_from_db()
        assert request.state == Request.State.APPROVED
        return self


class Program:
    """An operator's own system, with a token."""

    def __init__(self, operator):
        secret = issue_token(by=operator.actor, name="Example", days=90, faculties=operator.faculties)
        self.browser = Browser(headers={"Authorization": f"Bearer {secret}"})

    def post(self, name, /, *keys, **body):
        """Gives the answer. The same call with the same key must give it again."""
        address = reverse(name, args=keys)
        call = {"data": body, "content_type": "application/json", "headers": {"Idempotency-Key": uuid.uuid4().hex}}
        with followed_through(address):
            response = self.browser.post(address, **call)
            assert response.status_code == 200, response.text
        assert self.browser.post(address, **call).json() == response.json()
        return response.json()

    def get(self, name, /, *keys, **query):
        response = self.browser.get(reverse(name, args=keys), query)
        assert response.status_code == 200, response.text
        return response.json()


def latest_request():
    return Request.objects.latest("id")


def row(number, **values):
    """What is typed in one row of a formset."""
    return {f"form-{number}-{name}": value for name, value in values.items()}


def stored(record):
    """Its columns, as the database has them now."""
    return type(record).objects.filter(pk=record.pk).values().get()
