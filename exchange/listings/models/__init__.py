from exchange.listings.models.issuers import Distress, Issuer, MaterialEvent, Occasion
from exchange.listings.models.lifetime import Classification, Halt, Incident, LiquidityContract
from exchange.listings.models.securities import PAPER_FIELDS, Depository, Security

__all__ = [
    "PAPER_FIELDS",
    "Classification",
    "Depository",
    "Distress",
    "Halt",
    "Incident",
    "Issuer",
    "LiquidityContract",
    "MaterialEvent",
    "Occasion",
    "Security",
]
