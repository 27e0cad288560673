"""Side rules, and the problems that have them. Each rule is one class, in one file of `kinds/`."""
