"""The routes of public offers."""

from django.urls import path

from settlement.offerings.announcing_pages import (
    COMMON,
    MARTILLO,
    OPERATIONS,
    TAKEOVER,
    AnnounceForm,
    AnnounceMartillo,
    AnnounceTakeover,
    LotsField,
)
from settlement.offerings.console_pages import Console, Offerings
from settlement.offerings.minutes import Minutes, minutes_of
from settlement.offerings.session_pages import (
    AwardTakeover,
    Call,
    Next,
    RecordGuarantee,
    RecordNotice,
    Release,
    Revoke,
    Step,
    Strike,
)

__all__ = [
    "COMMON",
    "MARTILLO",
    "OPERATIONS",
    "TAKEOVER",
    "AnnounceForm",
    "AnnounceMartillo",
    "AnnounceTakeover",
    "AwardTakeover",
    "Call",
    "Console",
    "LotsField",
    "Minutes",
    "Next",
    "Offerings",
    "RecordGuarantee",
    "RecordNotice",
    "Release",
    "Revoke",
    "Step",
    "Strike",
    "minutes_of",
    "urlpatterns",
]


urlpatterns = [
    path("offers/", Offerings.as_view(), name="offerings"),
    path("offers/takeover/", AnnounceTakeover.as_view(), name="takeover-add"),
    path("offers/martillo/", AnnounceMartillo.as_view(), name="martillo-add"),
    path("offers/<int:key>/", Console.as_view(), name="offering"),
    path("offers/<int:key>/tender/", Call.as_view(), name="offering-tender"),
    path("offers/<int:key>/notice/", RecordNotice.as_view(), name="offering-notice"),
    path("offers/<int:key>/guarantee/", RecordGuarantee.as_view(), name="offering-guarantee"),
    path("offers/<int:key>/revoke/", Revoke.as_view(), name="offering-revoke"),
    path("offers/<int:key>/award/", AwardTakeover.as_view(), name="offering-award"),
    path("offers/<int:key>/next/", Next.as_view(), name="offering-next"),
    path("offers/<int:key>/minutes/", Minutes.as_view(), name="offering-minutes"),
    path("offers/tenders/<int:key>/strike/", Strike.as_view(), name="tender-strike"),
    path("offers/tenders/<int:key>/release/", Release.as_view(), name="tender-release"),
]
