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


def fault(each: Problem) -> dict[str, Any]:
    return {
        "detail": each.cause,
        **{name: getattr(each, name) for name in ("code", "article", "remedy", "field", "row")},
    }


def problem(status: int, *faults: Problem, headers: dict[str, str] | None = None) -> JsonResponse:
    known = HTTPStatus(status)
    first, *_others = faults = faults or (Problem(known.phrase.lower().replace(" ", "-"), f"{known.description}."),)
    body = {
        "type": f"urn:rueda:problem:{first.code}",
        "title": known.phrase,
        "status": status,
        "detail": first.message,
        "code": first.code,
        "article": first.article,
        "faults": list(map(fault, faults[:MOST_LISTED])),
    }
    return JsonResponse(body, status=status, content_type=MEDIA_TYPE, headers=headers)


def answer(error: Exception) -> JsonResponse | None:
    """None for what is a fault of ours."""
    match error:
        case Refusal():
            return problem(403 if error.code == "no-faculty" else 422, *error.problems)
        case exceptions.ValidationError():
            return problem(400, *_flattened(error.detail))
        case exceptions.APIException():
            return problem(error.status_code, Problem(error.default_code.replace("_", "-"), str(error.detail)))
    return None


def _flattened(detail: Any, field: str = "", row: int | None = None) -> Iterator[Problem]:
    if isinstance(detail, dict):
        for name, each in detail.items():
            if isinstance(name, int):
                yield from _flattened(each, field, name + 1)
            else:
                yield from _flattened(each, field if name == "non_field_errors" else name, row)
    elif isinstance(detail, list):
        for place, each in enumerate(detail, start=1):
            yield from _flattened(each, field, row if isinstance(each, str) else place)
    else:
        yield Problem("invalid", str(detail), field=field, row=row)
