"""Trusses with free joints: their geometry, their fibres, and the search for the best with few members."""
