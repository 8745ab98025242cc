"""Exercises, and grading that teaches."""
