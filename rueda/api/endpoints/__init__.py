"""Importing a module declares its resources."""

from rueda.api.endpoints import brokers, guarantees, registers, settlement, work
from rueda.api.resources import RESOURCES

__all__ = ["RESOURCES", "brokers", "guarantees", "registers", "settlement", "work"]
