"""Measurements and fault tests. They run on a sandbox of their own, on loopback, and are not part of the product."""
