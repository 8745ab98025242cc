"""The algorithms of Richtárik's thesis (Cornell, 2007), on any matrix. Nothing here knows trusses.

A is n x m, dense or sparse, and its columns are the a_i. Each of METHODS bounds psi* = min {|v|_1 : A v = d}.
`delta` is the relative accuracy to prove: a run is "optimal" once upper <= (1 + delta) lower. The keywords `**limits`
end it sooner: `max_steps`, `time_limit` in seconds, and a `callback` that gets the `Bounds` and returns true to stop.
Numbers of algorithms, theorems and sections are the thesis's, and so are the parameters `beta` and `gamma`.
"""

from solvers.applications.experiments import ExperimentDesign, optimal_design
from solvers.applications.fits import lad_fit, least_l1, minimax_fit
from solvers.applications.games import Game, matrix_game
from solvers.inputs import OutsideSpanError
from solvers.linear_programs import highs, interior
from solvers.methods import METHODS, smoothbis, subbis, subbisnr, subround, subsearch, subsearchnr
from solvers.result import Bounds, Result, Solutions
from solvers.thesis.ellipsround import Rounding, ellipsround
from solvers.thesis.incdec import inc, incdec
from solvers.thesis.multweight import multweight
from solvers.thesis.sublinear import Minimum, Sublinear, minimize, smooth, subgrad

__all__ = [
    "METHODS",
    "Bounds",
    "ExperimentDesign",
    "Game",
    "Minimum",
    "OutsideSpanError",
    "Result",
    "Rounding",
    "Solutions",
    "Sublinear",
    "ellipsround",
    "highs",
    "inc",
    "incdec",
    "interior",
    "lad_fit",
    "least_l1",
    "matrix_game",
    "minimax_fit",
    "minimize",
    "multweight",
    "optimal_design",
    "smooth",
    "smoothbis",
    "subbis",
    "subbisnr",
    "subgrad",
    "subround",
    "subsearch",
    "subsearchnr",
]
