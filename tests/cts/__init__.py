"""The runner for the Khronos conformance test suite, VK-GL-CTS. scripts/cts starts it."""
