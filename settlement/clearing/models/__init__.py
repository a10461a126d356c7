from settlement.clearing.models.instructions import Difference, Instruction, Movement, Novation, house_of
from settlement.clearing.models.packages import Package, Packed
from settlement.clearing.models.registers import Allocation, Asset, Omnibus, Participant
from settlement.clearing.models.risk import Acceptance, Requirement

__all__ = [
    "Acceptance",
    "Allocation",
    "Asset",
    "Difference",
    "Instruction",
    "Movement",
    "Novation",
    "Omnibus",
    "Package",
    "Packed",
    "Participant",
    "Requirement",
    "house_of",
]
