"""The compiled inner loops of the week's annealing."""
