"""The one Gauss-Helmert solver, and the conditions that feed it."""
