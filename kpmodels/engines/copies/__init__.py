"""Many copies of a few items, as a small integer program over how many copies take each option.

The other searches decide copy after copy, so their work grows with the copies. This one's does not. `search` states
the program, `tree` branches on it, and `tableau` solves its LPs.
"""
