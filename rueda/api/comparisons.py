"""A request's before and after, as its page shows it."""

from django.http import HttpResponse, JsonResponse
from rest_framework import serializers
from rest_framework.request import Request

from exchange.core.access import Access
from exchange.workflow.effects import effect_of
from rueda.api import fields, problems
from rueda.api.endpoints.work import REQUESTS
from rueda.api.views import Endpoint, Operation

_Row = fields.serializer(
    "comparison-row",
    {
        **{name: serializers.CharField(allow_blank=True) for name in ("section", "label", "before", "after")},
        "difference": serializers.CharField(allow_blank=True, help_text="Of numbers only."),
        "changes": serializers.BooleanField(),
    },
    serializers.Serializer,
)
_Comparison = fields.serializer(
    "comparison",
    {
        "headline": serializers.CharField(source="comparison.headline"),
        "gain": fields.Figure(
            source="comparison.gain", help_text="What the sides that you may see receive more, or pay less."
        ),
        "source": serializers.CharField(help_text="Whether it is a preview, was stored or was rebuilt."),
        "rows": _Row(many=True, source="comparison.rows"),
        "warnings": problems.FaultSerializer(many=True, help_text="An open request's doubtful figures."),
    },
    serializers.Serializer,
)


class RequestComparison(Endpoint):
    access = Access(REQUESTS.readers)
    resource = REQUESTS
    operations = {
        "GET": Operation(
            "requests-comparison",
            "What it changes, as text in the language asked for. A firm gets only its own figures.",
            REQUESTS.readers,
            _Comparison,
        )
    }

    def get(self, request: Request, key: int) -> HttpResponse:
        effect = effect_of(self.addressed().get(), self.actor)
        warnings = [problems.fault(doubt) for doubt in effect.doubts]
        shown = {"comparison": effect.comparison, "source": effect.source, "warnings": warnings}
        return JsonResponse(_Comparison(shown).data)
