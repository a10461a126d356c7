from django.utils.translation import gettext_lazy as _

from exchange.core.access import FIRM_DATA, Faculty
from exchange.core.files import Loader, listing
from exchange.core.tabular.columns import Choice, Flag, Identifier, Number
from exchange.listings.files import MNEMONIC
from settlement.clearing.models import Difference, Instruction, Participant
from settlement.clearing.registers import AssetEntry, ParticipantEntry, save_assets, save_participants

PARTICIPANTS = Loader(
    "participants",
    _("Clearing participants"),
    Faculty.OPERATIONS,
    ParticipantEntry,
    save_participants,
    (
        Identifier("member", "Firma", digits=3, required=True, example="003"),
        Choice("kind", "Tipo", choices=Participant.Kind, example="clearing"),
        Identifier("general", "Liquidador general", digits=3),
        Flag("active", "Activo", example="yes"),
        Number("limit", "Límite", example="50000000000"),
    ),
)
ASSETS = Loader(
    "cleared-assets",
    _("Cleared assets"),
    Faculty.OPERATIONS,
    AssetEntry,
    save_assets,
    (
        MNEMONIC,
        Number("fluctuation", "Fluctuación", required=True, example="12"),
        Flag("authorised", "Autorizado", example="yes"),
    ),
)
INSTRUCTIONS = listing(
    "instructions",
    _("Clearing instructions"),
    FIRM_DATA,
    lambda query: query.narrow(Instruction.visible_to(query.by), day="day", member=Instruction.firm_paths),
    "id date=day member=member__code account document_number=client__document_number "
    "agent=agent__code payer=payer__code "
    "mnemonic=security__mnemonic trade=trade__number quantity cash moved in_cash outstanding withheld",
)
DIFFERENCES = listing(
    "differences",
    _("Settlements by differences"),
    FIRM_DATA,
    lambda query: query.narrow(Difference.visible_to(query.by), day="day", member=Difference.firm_paths),
    "date=day instruction member=instruction__member__code document_number=instruction__client__document_number "
    "mnemonic=instruction__security__mnemonic concept quantity amount",
)
