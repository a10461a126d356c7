from brokers.clients.models.clients import PARTICULARS, Client, split_label
from brokers.clients.models.opening import BankAccount, OpeningForm, Party

__all__ = ["PARTICULARS", "BankAccount", "Client", "OpeningForm", "Party", "split_label"]
