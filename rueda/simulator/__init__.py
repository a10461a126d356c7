"""A seeded market, made through the same use cases as a real one. The demo, the benchmarks and some tests run on it.

Start at `demo.build_demo`; `market.Market` has the firms, securities and clients. Everything draws from one random
generator, so a draw that is added or moved changes all that follows it.
"""
