from django.dispatch import Signal

# Sent with `trade`, inside the transaction that corrects or annuls it. The books are held.
trade_restated = Signal()
