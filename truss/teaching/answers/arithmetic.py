"""Arithmetic on floats. Python only parses the text; a short list of operations is then worked out here."""

import ast
import math
import operator
import re
import warnings
from collections.abc import Callable, Mapping
from functools import lru_cache

from truss.problem.errors import ProblemError, quoted, suggestion

LONGEST = 300  # characters
OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
FUNCTIONS: dict[str, Callable[..., float]] = {
    "sqrt": math.sqrt,
    "abs": abs,
    "hypot": math.hypot,
    "min": min,
    "max": max,
    "sind": lambda degrees: math.sin(math.radians(degrees)),
    "cosd": lambda degrees: math.cos(math.radians(degrees)),
    "tand": lambda degrees: math.tan(math.radians(degrees)),
    "atand": lambda ratio: math.degrees(math.atan(ratio)),
    "round": lambda number, digits=0: round(number, int(digits)),
}


@lru_cache(maxsize=1024)  # each sheet of a class works out the same formulas
def parse_formula(text: str) -> ast.expr:
    if len(text) > LONGEST:
        raise SyntaxError
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return ast.parse(re.sub(r"(?<![\w.])0+(?=\d)", "", text.strip()).replace("^", "**"), mode="eval").body


def evaluate(text: str, names: Mapping[str, float] | None = None) -> float:
    known = {"pi": math.pi, **(names or {})}

    def value(node: ast.expr) -> float:
        match node:
            case ast.Constant(value=int() | float() as number) if not isinstance(number, bool):
                return float(number)
            case ast.Name(id=name) if name in known:
                return float(known[name])
            case ast.Name(id=name):
                hint = f", or a name that is known there. {suggestion(name, names)}" if names else "."
                raise ProblemError(f"{quoted(name)} is not a number{hint}")
            case ast.UnaryOp(op, operand) if type(op) in OPERATORS:
                return OPERATORS[type(op)](value(operand))
            case ast.BinOp(left, op, right) if type(op) in OPERATORS:
                return OPERATORS[type(op)](value(left), value(right))
            case ast.Call(ast.Name(id=name), arguments, []) if name in FUNCTIONS:
                return FUNCTIONS[name](*map(value, arguments))
            case ast.Call(ast.Name(id=name)):
                raise ProblemError(f"there is no function {quoted(name)}. There are {', '.join(FUNCTIONS)}.")
        raise SyntaxError

    try:
        if not math.isfinite(result := value(parse_formula(text))):
            raise OverflowError
    except ProblemError:
        raise
    except OverflowError:
        raise ProblemError(f"{quoted(text)} is too large.") from None
    except (SyntaxError, ValueError, TypeError, ZeroDivisionError, RecursionError, MemoryError):
        hint = " A formula takes no format; use round." if names and ":" in text else ""
        raise ProblemError(f"{quoted(text)} cannot be worked out as a number.{hint}") from None
    return result
