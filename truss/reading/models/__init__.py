"""Nodes and bars from the models of other programs: Abaqus and CalculiX, Nastran, and OBJ."""
