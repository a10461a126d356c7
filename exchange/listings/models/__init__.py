from exchange.listings.models.issuers import Distress, Issuer, MaterialEvent, Occasion
from exchange.listings.models.lifetime import Classification, Incident, LiquidityContract
from exchange.listings.models.securities import LOCAL_DEPOSITORIES, PAPER_FIELDS, Depository, Halt, Security

__all__ = [
    "LOCAL_DEPOSITORIES",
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
