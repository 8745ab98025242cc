"""Methods for psi* = min {|v|_1 : A v = d}, after Richtárik's thesis (Cornell, 2007). Nothing here knows trusses."""

from solvers.increase_decrease import inc, incdec
from solvers.inputs import OutsideSpanError
from solvers.linear_programs import highs, interior
from solvers.result import Bounds, Result

__all__ = ["Bounds", "OutsideSpanError", "Result", "highs", "inc", "incdec", "interior"]
