"""The one error format (RFC 9457)."""

from collections.abc import Iterator
from http import HTTPStatus
from typing import Any

from django.http import JsonResponse
from rest_framework import exceptions, serializers

from exchange.core.refusals import Problem, Refusal

MEDIA_TYPE = "application/problem+json"
MOST_LISTED = 1000


class FaultSerializer(serializers.Serializer[Any]):
    code = serializers.CharField(help_text="Stable, for programs.")
    detail = serializers.CharField(help_text="In the language that Accept-Language asks for.")
    article = serializers.CharField(allow_blank=True)
    remedy = serializers.CharField(allow_blank=True)
    field = serializers.CharField(allow_blank=True)
    row = serializers.IntegerField(allow_null=True, help_text="The entry's place in the batch, from 1.")


class ProblemSerializer(serializers.Serializer[Any]):
    type = serializers.CharField()
    title = serializers.CharField()
    status = serializers.IntegerField()
    detail = serializers.CharField()
    code = serializers.CharField()
    article = serializers.CharField(allow_blank=True)
    faults = FaultSerializer(many=True, help_text="Every one that was found. The members above repeat the first.")


def fault(each: Problem) -> dict[str, str | int | None]:
    """A problem as `FaultSerializer` describes it."""
    return {
        "detail": each.cause,
        "code": each.code,
        "article": each.article,
        "remedy": each.remedy,
        "field": each.field,
        "row": each.row,
    }


def problem(status: int, *faults: Problem, headers: dict[str, str] | None = None) -> JsonResponse:
    """An error response. Without faults, it says what its HTTP status means."""
    http_status = HTTPStatus(status)
    if not faults:
        code = http_status.phrase.lower().replace(" ", "-")
        faults = (Problem(code, f"{http_status.description}."),)
    first = faults[0]
    body = {
        "type": f"urn:rueda:problem:{first.code}",
        "title": http_status.phrase,
        "status": status,
        "detail": first.message,
        "code": first.code,
        "article": first.article,
        "faults": list(map(fault, faults[:MOST_LISTED])),
    }
    return JsonResponse(body, status=status, content_type=MEDIA_TYPE, headers=headers)


def answer(error: Exception) -> JsonResponse | None:
    """The response to an error that is the caller's. None for one that is ours."""
    match error:
        case Refusal():
            return problem(403 if error.code == "no-faculty" else 422, *error.problems)
        case exceptions.ValidationError():
            return problem(400, *_flattened(error.detail))
        case exceptions.APIException():
            return problem(error.status_code, Problem(error.default_code.replace("_", "-"), str(error.detail)))
    return None


def _flattened(detail: object, field: str = "", row: int | None = None) -> Iterator[Problem]:
    """Django REST framework's nested errors, as problems that name their field and their row, from 1."""
    if isinstance(detail, dict):
        for name, nested in detail.items():
            if isinstance(name, int):  # an index in a list
                yield from _flattened(nested, field, name + 1)
            elif name == "non_field_errors":
                yield from _flattened(nested, field, row)
            else:
                yield from _flattened(nested, name, row)
    elif isinstance(detail, list):
        for place, nested in enumerate(detail, start=1):
            is_message = isinstance(nested, str)  # otherwise it has the errors of one entry of a batch
            yield from _flattened(nested, field, row if is_message else place)
    else:
        yield Problem("invalid", str(detail), field=field, row=row)
