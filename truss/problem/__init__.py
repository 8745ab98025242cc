"""What the user asks: the problem, its places and units, and the files that it comes from."""
