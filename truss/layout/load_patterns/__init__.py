"""Holding a layout against every pattern and direction of its loads, of which only a few are among its cases."""
