"""The modern solver for bin packing and cutting stock. Start reading at `search.py`."""
