"""What every Numba kernel needs: the decorators, structs and random numbers."""
