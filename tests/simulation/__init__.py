"""Forward simulators: synthetic tests with a known truth that is unlike the product's own model.

Each module has `simulate(count, seed)`, which gives the figures of docs/accuracy.md. `make accuracy` runs thousands;
the tests run a seeded sample.
"""
