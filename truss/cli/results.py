"""What `design`, `analyse` and `size` share: how a run's files are written and its summary is told."""

import re
import shutil
import sys
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from truss.cli.problem_flags import ProblemFlags, option, switch
from truss.cli.terminal import STOPPED, tell

if TYPE_CHECKING:
    from truss.design.model import Design
    from truss.problem.model import Problem

TimeLimit = Annotated[float | None, option("SECONDS", "Stop after this many seconds, and keep the best truss so far.")]
Quiet = Annotated[bool, switch("--quiet", "Print only errors.")]
Verbose = Annotated[bool, switch("--verbose", "Also say which solver ran, and how many steps it took.")]
Json = Annotated[bool, switch("--json", "Print design.json, and nothing else, on standard output.")]
Deflected = Annotated[bool, switch("--deflected", "Draw the deflected shape of the truss, magnified.")]
Files = dict[str, bytes | str]
RESULT_NAMES = re.compile(
    r"(design|alternative-\d|textbook-[a-z-]+)\.json|(members|reactions|movements)\.csv"
    r"|(truss|compliance|utilisation|loads|buckling|modes|alternatives|tradeoff|mechanism)\.png"
)


@dataclass
class Results:
    flags: ProblemFlags
    out: Path
    no_figures: bool
    quiet: bool
    json: bool
    deflected: bool = False

    def prepare(self, problem: "Problem", judged: bool) -> None:
        """Fail now, and not after a long run, if the files could not be written."""
        from truss.output.safe_saving import require_writable
        from truss.output.tables import table_names

        self.tables = table_names(judged or bool(problem.units or problem.section))
        self.figures = () if self.no_figures else ("truss.png", "utilisation.png" if judged else "compliance.png")
        require_writable(self.out, ["design.json", *self.tables, *self.figures])

    def write(self, design: "Design", more: Callable[[], Mapping[str, bytes | str]] = dict) -> None:
        from truss.design.storing import design_json
        from truss.output.safe_saving import write_files
        from truss.output.tables import table_csv

        self.files: Files = {"design.json": design_json(design)}
        self.files |= {name: table_csv(design, name) for name in self.tables}
        for name, other in design.alternatives.items():
            self.files[f"{name.lower().replace(' ', '-')}.json"] = design_json(other)
        try:
            self.files |= self._pictures(design) if self.figures else {}
            self.files |= more()
        finally:  # a second Ctrl-C while drawing must not cost the design
            write_files(self.out, self.files)

    def _pictures(self, design: "Design") -> Files:
        from gallery.style import image_bytes
        from truss.output import figures
        from truss.problem.model import is_loaded

        drawn, many = {"truss.png": figures.truss_figure(design, self.deflected)}, figures.has_many_cases(design)
        if "compliance.png" in self.figures:
            drawn["compliance.png"] = figures.curve_figure(design)
        is_utilised = design.members[0].utilisation is not None and is_loaded(design.problem)
        if is_utilised and ("utilisation.png" in self.figures or many):
            drawn["utilisation.png"] = figures.figure_of(design, "utilisation")
        if many:
            drawn["loads.png"] = figures.figure_of(design, "loads")
        drawn |= {f"{kind}.png": figures.figure_of(design, kind) for kind in figures.mode_kinds(design)}
        if design.tradeoff:
            drawn["alternatives.png"] = figures.alternatives_figure(design)
            drawn["tradeoff.png"] = figures.tradeoff_figure(design)
        return {name: image_bytes(figure, "png") for name, figure in drawn.items()}

    def tell(self, design: "Design", verbose: bool = False) -> None:
        from truss.output.answer import summary_rows, summary_text

        if self.json:
            sys.stdout.write(str(self.files["design.json"]))
        if not self.quiet:
            rows = self.flags.mark_defaults(summary_rows(design, verbose))
            rows += [("Time", f"{design.seconds:.2f} s"), ("Wrote", f"{self.out}: {', '.join(self.files)}")]
            rows += [("Left", stale)] if (stale := left_over(self.out, self.files)) else []
            stream = sys.stderr if self.json else sys.stdout
            width = shutil.get_terminal_size().columns if stream.isatty() else None
            print(summary_text(design, rows, width), file=stream)
        if design.cut_short:
            tell("Stopped early. The best truss so far passes, and is saved.")
            raise typer.Exit(STOPPED)


def left_over(out: Path, written: Collection[str]) -> str:
    """Return a note that names an earlier run's results in the same folder, or "" if there are none.

    They could pass for this run's, but they are the user's, so they stay.
    """
    names = sorted(path.name for path in out.iterdir()) if out.is_dir() else []
    stale = [name for name in names if RESULT_NAMES.fullmatch(name) and name not in written]
    return f"{out} also holds {', '.join(stale)}, which this run did not write" if stale else ""
