"""The default methods, beside peers and published values."""
