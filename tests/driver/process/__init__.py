"""Checks of the driver as a whole: its library file, and unmodified programs that load it."""
