"""Searches and tables that several problems share, and the wrapper that presolves for them."""
