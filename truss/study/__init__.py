"""Many problems at once: galleries and sweeps."""
