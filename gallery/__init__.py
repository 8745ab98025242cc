"""Pictures and pages from plain arrays. Nothing here solves anything."""
