"""The registry of methods, and `solve`: choose a method, run it, and check its answer."""
