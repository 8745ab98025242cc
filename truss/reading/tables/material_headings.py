"""What a heading says of a bar's material: that its column is a modulus, a material's name, or a strength."""

import re

from truss.reading.tables import headings

_STRESS = (
    "[kmg]?pa|[km]?psi|ksi|[kp]sf|[кмг]па"
    r"|(?:[kmg]?n|kgf?|lbf?|kips?|tf?)\s*(?:/|_|_?per_?)\s*(?:[mc]?m|in|ft)(?:\^?2|²)"
)
_OWNER = "(?:bar|member|element|material|mat|steel|timber|wood)?"
_MODULUS = (
    "e|e[sx]|e0?mean|moe|e?mod|e?modul(?:us|i|e|o)?e?|e?youngs?(?:mod|modulus)?e?|elasti(?:c|city)(?:mod|modulus)e?"
    "|modulusofelasticitye?|elasticity|elastizitatsmodul|modul[eo]d[ei]?(?:young|elastici[td]\\w*)"
    "|модуль(?:упругости|юнга)|弹性模量|ヤング率"
)
_MATERIAL = (
    "materials?|materiale|materiau|materiaal|matl?|grade|alloy|steel|timber|species|(?:strength|timber)class|werkstoff"
    "|(?:stahl)?(?:gute|sorte)|nuance|acero|acier|материал|сталь|材料|材质|材質"
)
_NAMING = "(?:name|grade|type|class|id|no|nr|number|index|ref|tag|label)?"
_STRENGTH = (
    "f(?:y[kdb]?|u[kd]?|[ct]0?[kd]?|02?|o)|r(?:eh?|p02|m)|s(?:igma)?[yu]|σ[yu]|ea|ae|\\w*(?:yield|strength|festigkeit)\\w*"
    "|(?:allow|permiss|admiss|limit|proof|ultimate|design)\\w*stress|(?:stress|sigma|σ)(?:allow|limit|adm)\\w*"
    "|streckgrenze|limiteelasti\\w+"
)
_RESULT = "(?:axial|normal|max|min)?(?:stress|sigma|σ|spannung)(?:max|min)?"


def split_heading(cell: str) -> headings.ColumnHeading:
    """Finds the name and the unit in a heading such as "E (GPa)", "E_GPa" or "fy N/mm2"."""
    if bare := re.fullmatch(rf"(.{{1,40}}?)(?:\sin\s|[/_, ]{{1,3}})({_STRESS})", cell, re.IGNORECASE):
        return headings.ColumnHeading(headings.heading(bare[1]).name, re.sub("_?per_?|_", "/", bare[2]))
    name, unit = headings.heading(cell.replace("(E)", "E"))
    return headings.ColumnHeading(name, unit)


def is_stress_unit(unit: str) -> bool:
    return bool(re.fullmatch(rf"[(\[]?(?:{_STRESS})[)\]]?", unit, re.IGNORECASE))


def is_modulus(cell: str) -> bool:
    return bool(re.fullmatch(f"{_OWNER}(?:{_MODULUS})", split_heading(cell).name))


def is_material(cell: str) -> bool:
    return bool(re.fullmatch(f"{_OWNER}(?:{_MATERIAL}){_NAMING}", split_heading(cell).name))


def is_strength(cell: str) -> bool:
    """Tells whether a heading is one of a strength, or of a stiffness EA, neither of which a table can give."""
    return bool(re.fullmatch(f"{_OWNER}(?:{_STRENGTH})", split_heading(cell).name)) and not is_material(cell)


def is_result(cell: str) -> bool:
    """Tells whether a heading is one of the stresses that an analysis found."""
    return bool(re.fullmatch(_RESULT, split_heading(cell).name))


def is_of_material(cell: str) -> bool:
    """Tells whether a heading is plainly one of these. A bare "e" may number the elements."""
    return cell != "e" and (is_modulus(cell) or is_material(cell) or is_strength(cell))
