"""Example problems, shipped as `truss_data`."""
