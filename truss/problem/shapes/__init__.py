"""The curved shapes of a domain: arcs, polar and spherical grids, solids and surfaces."""
