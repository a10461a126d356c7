"""What the exchange keeps. It knows nothing of clients or settlement."""
