"""What a given truss does under load, and whether it is within its limit states."""
