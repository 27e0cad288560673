"""`bench`: instances, by methods, by seeds.

The client plans the runs and keeps the journal. A thread, or Dask, takes each run to a worker, which has it
solved in a runner: a process that can be ended.
"""
