"""From a ground structure to a design: formulations, member adding and the finish."""
