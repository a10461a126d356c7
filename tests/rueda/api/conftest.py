import uuid

import pytest
from django.test import Client as Browser

from exchange.keys.tokens import issue_token


class Program:
    """A broker's own system, with a token."""

    def __init__(self, operator, **narrowing):
        options = {"name": "Test", "days": 1, "faculties": operator.faculties} | narrowing
        self.secret = issue_token(by=operator.actor, **options)
        self.browser = Browser(headers={"Authorization": f"Bearer {self.secret}"})

    def get(self, path):
        return self.browser.get(path if path.startswith("http") else f"/api/v1/{path}")

    def post(self, path, body=None, key=None):
        headers = {"Idempotency-Key": key or uuid.uuid4().hex}
        return self.browser.post(f"/api/v1/{path}", body or {}, content_type="application/json", headers=headers)

    def done(self, path, body=None):
        response = self.post(path, body)
        assert response.status_code == 200, response.text
        return response.json()

    def rows(self, path):
        return self.get(path).json()["results"]


@pytest.fixture
def program():
    return Program
