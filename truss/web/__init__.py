"""The local page: a thin face on Problem and optimize."""
