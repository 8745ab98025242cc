"""A formula as a worked solution prints it, with the student's numbers in place of its names."""

import ast
from collections.abc import Mapping

from truss.problem.units import number_text
from truss.teaching.answers.arithmetic import parse_formula

SUM, PRODUCT, SIGNED, POWER, ATOM = range(5)  # how tightly each binds
_OPERATORS: dict[type, tuple[str, int]] = {
    ast.Add: (" + ", SUM),
    ast.Sub: (" - ", SUM),
    ast.Mult: (" × ", PRODUCT),
    ast.Div: (" / ", PRODUCT),
}
_RAISED = {2: "²", 3: "³", 4: "⁴"}
_DIGITS = 5
Numbers = Mapping[str, float]


def formula_text(formula: str, numbers: Numbers) -> str:
    """Writes a formula out. Each name in `numbers` gives way to its value, and the others stay."""
    return _written(parse_formula(formula), numbers)[0]


def names_in(formula: str) -> set[str]:
    return {node.id for node in ast.walk(parse_formula(formula)) if isinstance(node, ast.Name)}


def _number(value: float) -> tuple[str, int]:
    text = number_text(value, _DIGITS)
    return text, SIGNED if text.startswith("-") or "e" in text else ATOM


def _written(node: ast.expr, numbers: Numbers) -> tuple[str, int]:
    """Returns a part of a formula as text, and how tightly it binds."""

    def part(inner: ast.expr, least: int, leads: bool = False) -> str:
        text, binding = _written(inner, numbers)
        return f"({text})" if binding < least or (text.startswith("-") and not leads) else text

    match node:
        case ast.Constant(value=int() | float() as number):
            return _number(number)
        case ast.Name(id=name) if name in numbers:
            return _number(numbers[name])
        case ast.Name(id=name):
            return "π" if name == "pi" else name, ATOM
        case ast.UnaryOp(op, operand):
            return (f"-{part(operand, SIGNED)}", SIGNED) if isinstance(op, ast.USub) else _written(operand, numbers)
        case ast.BinOp(base, ast.Pow(), ast.Constant(value=int() as power)) if power in _RAISED:
            return part(base, ATOM) + _RAISED[power], POWER
        case ast.BinOp(base, ast.Pow(), exponent):
            return f"{part(base, ATOM)}^{part(exponent, ATOM)}", POWER
        case ast.BinOp(left, op, right):
            sign, binding = _OPERATORS[type(op)]
            return part(left, binding, leads=True) + sign + part(right, binding + 1), binding
        case ast.Call(ast.Name(id="hypot"), sides):
            return f"√({' + '.join(part(side, ATOM) + '²' for side in sides)})", ATOM
        case ast.Call(ast.Name(id="sind" | "cosd" | "tand" as name), [angle]):
            return f"{name[:3]}({part(angle, SIGNED, leads=True)}°)", ATOM
        case ast.Call(ast.Name(id=name), arguments):
            inside = ", ".join(part(each, SUM, leads=True) for each in arguments)
            return {"abs": f"|{inside}|", "sqrt": f"√({inside})", "atand": f"atan({inside})"}.get(
                name, f"{name}({inside})"
            ), ATOM
    raise AssertionError("evaluate refuses every other kind of formula")
