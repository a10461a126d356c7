from django.urls import URLPattern, include, path
from django.views.generic import TemplateView

from exchange.core.access import PUBLIC, guarded
from rueda.api import act_pages
from rueda.api.comparisons import RequestComparison
from rueda.api.endpoints import RESOURCES
from rueda.api.schema import schema_view
from rueda.api.views import Feed, routes

_version_1: list[URLPattern] = []
for _resource in RESOURCES.values():
    _version_1 += routes(_resource)
_version_1 += [
    path("requests/<int:key>/comparison/", RequestComparison.as_view(), name="requests-comparison"),
    path("events/", Feed.as_view(), name="events"),
    path("schema/", guarded(PUBLIC, schema_view), name="schema"),
]
urlpatterns = [
    *act_pages.urlpatterns,
    path("api/v1/", include((_version_1, "api"))),
    path("api/", guarded(PUBLIC, TemplateView.as_view(template_name="api/reference.html")), name="api-reference"),
]
