"""The side rules. A `Rule` that is defined in any module here is found, and needs no other mention."""
