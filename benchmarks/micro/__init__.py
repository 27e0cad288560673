"""What surrounds a search: starting, reading, memory, threads, traces and stopping."""
