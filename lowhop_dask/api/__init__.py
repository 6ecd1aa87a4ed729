"""The public functions and classes: check a call, choose a solver, name the result."""
