"""Trade capture from the trading engine's FIX 4.4 drop copy."""
