"""The default flow solver: primal-dual steps under a multigrid preconditioner."""
