"""Makes docs/api.md from the signatures and docstrings of the public names. Run this file to rewrite the page."""

import ast
import dataclasses
import inspect
import re
import textwrap
from pathlib import Path

import solvers
import truss

PAGE = Path(__file__).parents[2] / "docs" / "api.md"
COMMAND = "python tests/support/api_reference.py"
WIDTH = 100
HEAD = f"""# API reference

This page lists every public name of `truss` and `solvers`. For examples, start with [Python](python.md) and
[Algorithms](algorithms.md). It is made from the docstrings by `{COMMAND}`, so edit those.

Numbers are in the problem's [units](problem-file.md#units) unless another unit is stated. A problem with `Units` also
takes text such as `"355 MPa"` for any quantity. The type `At` is a [place](problem-file.md#places): a point, a segment
or a name such as `"left"`. Bad input to `truss` raises [`ProblemError`](#trussproblemerror)."""
# A docstring's "Args:" or "Attributes:", and the indented entries below it.
SECTION = re.compile(r"^(Args|Attributes):\n((?: +.*\n?)+)", re.MULTILINE)


def parse(item):
    """Return the syntax tree of a definition, which has its types as they were written."""
    return ast.parse(textwrap.dedent(inspect.getsource(item))).body[0]


def write_default(value):
    """Return a default as text that is the same in every run."""
    if dataclasses.is_dataclass(value):
        return f"{type(value).__name__}()"
    return repr(value) if isinstance(value, str | int | float | tuple | None) else "..."


def list_parameters(item):
    """Return the parameters of a function or a class, each with its type and its default."""
    tree = parse(item)
    types = {node.target.id: node.annotation for node in tree.body if isinstance(node, ast.AnnAssign)}
    constructor = next((node for node in tree.body if getattr(node, "name", "") == "__init__"), None)
    if function := constructor if inspect.isclass(item) else tree:
        types = {node.arg: node.annotation for node in ast.walk(function.args) if isinstance(node, ast.arg)}
    found = []
    for name, parameter in inspect.signature(item).parameters.items():
        if parameter.kind is parameter.KEYWORD_ONLY and "*" not in found:
            found.append("*")
        if parameter.kind is parameter.VAR_KEYWORD:
            found.append(f"**{name}")
        elif name != "self":
            default = "" if parameter.default is parameter.empty else f" = {write_default(parameter.default)}"
            found.append(f"{name}: {write_type(types[name])}{default}")
    return found


def write_type(annotation):
    return annotation.value if isinstance(getattr(annotation, "value", None), str) else ast.unparse(annotation)


def write_call(name, parameters, returns=None):
    end = f") -> {write_type(returns)}" if returns else ")"
    call = f"{name}({', '.join(parameters)}{end}"
    if len(call) > WIDTH:
        call = f"{name}(\n" + "".join(f"    {each},\n" for each in parameters) + end
    return f"```text\n{call}\n```"


def write_table(section):
    entries = re.split(r"\n(?=\S)", textwrap.dedent(section[2]).strip())
    rows = [" ".join(entry.split()).split(": ", 1) for entry in entries]
    heading = "argument" if section[1] == "Args" else "attribute"
    return f"| {heading} | meaning |\n|---|---|\n" + "".join(
        f"| `{names.replace(', ', '`, `')}` | {text} |\n" for names, text in rows
    )


def write_docstring(item):
    """Return a docstring as Markdown. Outside code, the stars and bars of its formulas are escaped."""
    pieces = re.split(r"(`[^`]*`)", inspect.cleandoc(item.__doc__ or ""))
    text = "".join(piece if piece.startswith("`") else re.sub(r"([*|])", r"\\\1", piece) for piece in pieces)
    return SECTION.sub(write_table, text).strip()


def list_members(kind):
    """Return the public methods and properties that a class defines."""
    nodes = [node for node in parse(kind).body if isinstance(node, ast.FunctionDef) and not node.name.startswith("_")]
    return [(node, getattr(kind, node.name)) for node in nodes]


def describe_class(name, kind):
    bases = [f"`{base.__name__}`" for base in kind.__bases__] if issubclass(kind, Exception) else []
    if bases:
        yield f"A subclass of {' and '.join(bases)}."
    else:
        yield write_call(name, list_parameters(kind))
    yield write_docstring(kind)
    for node, member in list_members(kind):
        is_method = callable(member)
        yield f"#### {kind.__name__}.{node.name}"
        if is_method:
            yield write_call(node.name, list_parameters(member), node.returns)
        yield ("" if is_method else f"A property of type `{write_type(node.returns)}`. ") + write_docstring(member)


def describe(name, item):
    yield f"### {name}"
    if inspect.isclass(item):
        yield from describe_class(name, item)
    elif callable(item):
        yield write_call(name, list_parameters(item), parse(item).returns)
        yield write_docstring(item)
    else:
        yield f"A mapping to the functions of these names: {', '.join(f'`{key}`' for key in item)}."


def make_page():
    parts = [HEAD]
    for package in truss, solvers:
        prefix = package.__name__
        names = sorted(package.__all__, key=lambda name: (name[0].isupper(), name))
        parts += [f"## {prefix}", ", ".join(f"[`{name}`](#{prefix}{name.lower()})" for name in names)]
        if package is solvers:  # it sets the notation of all their docstrings
            parts.append(write_docstring(package))
        for name in names:
            parts += describe(f"{prefix}.{name}", getattr(package, name))
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(make_page(), "utf-8", newline="\n")
