"""Side rules, and the problems that have them."""
