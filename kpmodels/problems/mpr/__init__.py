"""The multi-period renewal problem."""
