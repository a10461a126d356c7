from exchange.trading.models.auctions import Answer, Auction
from exchange.trading.models.books import Agreement, Book, Event, Match, Offer, Suspension
from exchange.trading.models.limits import Commitment, CounterpartyLimit, OperatorLimit

__all__ = [
    "Agreement",
    "Answer",
    "Auction",
    "Book",
    "Commitment",
    "CounterpartyLimit",
    "Event",
    "Match",
    "Offer",
    "OperatorLimit",
    "Suspension",
]
