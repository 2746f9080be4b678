"""Runs the workloads on Tuff and its peers and compares them. docs/benchmark.md gives the method."""
