"""Benchmarks beside peers. `make bench` runs them."""
