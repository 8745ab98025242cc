"""Hollow sections welded directly to each other. It is compiled, and the search calls the same code as the verdict."""
