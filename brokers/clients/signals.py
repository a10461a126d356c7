from django.dispatch import Signal

# Sent with `clients`, inside the transaction that adds or changes them.
clients_saved = Signal()

# Sent with `clients` before new business is taken for them. A receiver answers with the ids that it bars.
clients_engaging = Signal()
