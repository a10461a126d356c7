"""The clearing house's routes. Those of packages are in `package_pages`."""

from django.urls import path

from settlement.clearing.asset_pages import AssetForm, Assets
from settlement.clearing.instruction_pages import Acceptances, AskAdvance, InstructionPage, Instructions
from settlement.clearing.pages import OPERATIONS, READERS, ClearingList
from settlement.clearing.participant_pages import (
    Allocate,
    Margin,
    OpenOmnibus,
    ParticipantForm,
    ParticipantPage,
    Participants,
)

__all__ = [
    "OPERATIONS",
    "READERS",
    "Acceptances",
    "Allocate",
    "AskAdvance",
    "AssetForm",
    "Assets",
    "ClearingList",
    "InstructionPage",
    "Instructions",
    "Margin",
    "OpenOmnibus",
    "ParticipantForm",
    "ParticipantPage",
    "Participants",
    "urlpatterns",
]

urlpatterns = [
    path("clearing/", Instructions.as_view(), name="instructions"),
    path("clearing/<int:key>/", InstructionPage.as_view(), name="instruction"),
    path("clearing/acceptance/", Acceptances.as_view(), name="acceptances"),
    path("clearing/participants/", Participants.as_view(), name="participants"),
    path("clearing/participants/add/", ParticipantForm.as_view(), name="participant-add"),
    path("clearing/participants/<key>/", ParticipantPage.as_view(), name="participant"),
    path("clearing/participants/<key>/edit/", ParticipantForm.as_view(), name="participant-edit"),
    path("clearing/participants/<key>/cap/", Allocate.as_view(), name="participant-allocate"),
    path("clearing/margins/<int:key>/", Margin.as_view(), name="margin"),
    path("clearing/omnibus/", OpenOmnibus.as_view(), name="omnibus-add"),
    path("clearing/assets/", Assets.as_view(), name="cleared-assets"),
    path("clearing/assets/add/", AssetForm.as_view(), name="cleared-asset-add"),
    path("deliveries/<key>/advance/", AskAdvance.as_view(), name="delivery-advance"),
]
