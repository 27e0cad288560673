"""The method behind `auto` for bin packing and cutting stock. Start reading at `search.py`."""
