"""The two things that a design may claim. An optimum has a proof; any other has a verdict, and often a proof too."""

from dataclasses import dataclass

from truss.ground.structure import GroundStructure
from truss.layout.certificate import Certificate


@dataclass(frozen=True, eq=False)
class Proof:
    """The claim that no truss from the candidates of `ground` is below `bound`, with the field that shows it."""

    ground: GroundStructure
    certificate: Certificate
    bound: float


@dataclass(frozen=True)
class Verdict:
    """The claim that a truss `passes` its limit states or fails them, and which of its parts were ours to choose."""

    passes: bool
    chose_sections: bool
    chose_members: bool

    @property
    def word(self) -> str:
        return "PASSES" if self.passes else "FAILS"
