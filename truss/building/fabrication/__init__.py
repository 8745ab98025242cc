"""A truss as it is made, compiled for the search and for sizing: its pieces and cost, and its further checks."""
