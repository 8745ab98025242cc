"""Every check that a truss must pass, a file for each. `assessment.LIMIT_STATES` lists them."""
