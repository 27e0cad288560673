"""Bin packing, and cutting stock."""
