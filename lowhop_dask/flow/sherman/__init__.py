"""The paper's flow solver: Sherman's framework under a grid preconditioner."""
