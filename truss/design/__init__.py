"""The answer: its members, their statics, its check, and its files and figures."""
