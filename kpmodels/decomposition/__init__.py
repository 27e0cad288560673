"""The decomposition engine behind the Lagrangian, surrogate and Dantzig-Wolfe relaxations. It always maximises.

`components.py` splits a model into parts, `recognition.py` gives each a pricer, `pricing.py` calls them all,
`dual.py` evaluates the Lagrangian function from that, and `first_order.py` and `master.py` minimise it.
"""
