"""The experiments of the book and the four papers, rerun."""
