"""Importing a module declares its resources."""

from rueda.api.endpoints import brokers, clearing, defaults, guarantees, markets, registers, settlement, trading, work
from rueda.api.resources import RESOURCES

__all__ = [
    "RESOURCES",
    "brokers",
    "clearing",
    "defaults",
    "guarantees",
    "markets",
    "registers",
    "settlement",
    "trading",
    "work",
]
