"""Cash flows, price and yield by the methods of CU 3.4.1. No Django, no clock, and no floats."""
