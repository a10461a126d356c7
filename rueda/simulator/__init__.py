"""A seeded market, made through the same use cases as a real one."""
