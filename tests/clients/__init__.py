"""Unmodified programs from packages, run on Tuff by `scripts/test --clients`."""
