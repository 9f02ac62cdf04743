"""The search for the network of lowest annual cost. Only this package loads Numba."""
