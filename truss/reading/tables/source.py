"""A file that [domain] names, with the table in it that is wanted."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from truss.problem.errors import quoted, within
from truss.problem.model import Note
from truss.reading.tables.cells import Sheet
from truss.reading.tables.choosing import choose_table
from truss.reading.tables.cutting import cut_into_tables
from truss.reading.tables.headings import Content, content_of
from truss.reading.tables.table import SheetTable, listing


@dataclass
class Source:
    name: str  # as the problem gives it
    sheets: list[Sheet]
    holds_both: bool

    def __post_init__(self) -> None:
        self._cuts: dict[frozenset[str], list[SheetTable]] = {}
        self._chosen: dict[Content, SheetTable] = {}
        self._last_cut: list[SheetTable] = []
        self._is_settled = False

    def unmarked_sheets(self) -> list[Sheet]:
        """Returns the sheets with something in them, unless a header or a sheet's name says where nodes or bars are."""
        named = any(content_of(sheet.name) in ("nodes", "bars") for sheet in self.sheets)
        is_marked = named or any(table.headed_as for table in self._cut(()))
        return [] if is_marked else [sheet for sheet in self.sheets if sheet.rows and not content_of(sheet.name)]

    def only_table(self) -> SheetTable | None:
        tables = self._cut(())
        return tables[0] if len(tables) == 1 and tables[0].rows else None

    def settle(self, tables: dict[Content, SheetTable]) -> None:
        """Fixes which tables hold the nodes and the bars, where their numbers showed it."""
        self._chosen, self._last_cut, self._is_settled = tables, list(tables.values()), True

    def _cut(self, node_ids: Collection[str]) -> list[SheetTable]:
        names = frozenset(name for name in node_ids if not name.isdigit())  # numbers are never taken for headings
        if names not in self._cuts:
            self._cuts[names] = [t for sheet in self.sheets for t in cut_into_tables(sheet, self.holds_both, names)]
        return self._cuts[names]

    def table(self, content: Content, node_ids: Collection[str] = ()) -> SheetTable | None:
        """Finds the table of nodes or of bars. In a file of both, ask for the nodes first."""
        if self._is_settled:
            return self._chosen.get(content)
        self._last_cut = self._cut(node_ids)
        nodes = self._chosen.get("nodes") if content == "bars" else None
        free = [table for table in self._last_cut if not (nodes and _overlap(table, nodes))]
        with within(self.name):
            table = choose_table(free, content, self.name, self.holds_both)
        if table:
            self._chosen[content] = table
        return table

    def label(self, table: SheetTable) -> str:
        is_chosen_here = table.sheet.name and not self.name.casefold().endswith(table.sheet.name.casefold())
        return f"{self.name}, sheet {quoted(table.sheet.name)}" if is_chosen_here else self.name

    @contextmanager
    def reading(self, table: SheetTable) -> Iterator[None]:
        with within(self.label(table)):
            yield

    def leftovers(self) -> list[Note]:
        """Notes what else the file holds, so that nothing is dropped in silence."""
        notes, chosen = [], list(self._chosen.values())
        for table in chosen:
            if remarks := [row for row in table.remarks if row.line < table.rows[-1].line]:
                text = f"line {remarks[0].line}, {quoted(' '.join(remarks[0].filled))}, is passed over"
                notes.append(Note("Caution", f"{self.label(table)}: {text}, and the table goes on below it."))
        read_sheets = {table.sheet.name for table in chosen}
        unused = [f"sheet {quoted(s.name)}" for s in self.sheets if s.rows and s.name not in read_sheets]
        for table in self._last_cut:
            of_sheet = f" of {quoted(table.sheet.name)}" if table.sheet.name else ""
            if any(_overlap(table, other) for other in chosen):
                unused += [f"line {row.line}{of_sheet}" for row in table.remarks if row.line > table.rows[-1].line][:1]
            elif table.sheet.name in read_sheets and not (len(table.rows) < 2 and table is self._last_cut[0]):
                unused.append(f"the table in {table.place}{of_sheet}")  # a first row or two are merely a title
        if unused:
            notes.append(Note("Table", f"{self.name}: not used: {listing(unused)}"))
        return notes


def _overlap(one: SheetTable, other: SheetTable) -> bool:
    if one.sheet is not other.sheet or not one.rows or not other.rows or set(one.columns).isdisjoint(other.columns):
        return False
    return one.rows[0].line <= other.rows[-1].line and other.rows[0].line <= one.rows[-1].line
