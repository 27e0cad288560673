"""The method behind `auto`: MULKNAP's root, then branch-and-price that chooses the items before it packs them."""
