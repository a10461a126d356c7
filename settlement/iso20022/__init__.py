"""ISO 20022 messages with an outside depository and the clearing bank, exchanged as files, on the generic schemas.

Start at `tasks.exchange`: `outgoing` sends settlement instructions and payments, `incoming` applies the replies, and
`statements` reconciles a statement of holdings with the ledger.
"""
