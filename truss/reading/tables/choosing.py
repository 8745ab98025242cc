"""Which of a file's tables holds the nodes, and which the bars."""

from truss.problem.errors import ProblemError, quoted
from truss.reading.tables.headings import Content
from truss.reading.tables.table import SheetTable, listing

_UNMARKED = 3


def choose_table(tables: list[SheetTable], content: Content, file: str, holds_both: bool) -> SheetTable | None:
    ranks = {table: rank for table in tables if (rank := _rank(table, content)) is not None}
    if not ranks:
        return None
    best = [table for table, rank in ranks.items() if rank == min(ranks.values())]
    if len(best) == 1:
        return best[0]
    # With nothing to tell them apart, the nodes come before the bars that join them.
    if holds_both and content == "nodes" and len(best) == 2 and ranks[best[0]] == _UNMARKED:
        return best[0]
    sheets = list(dict.fromkeys(table.sheet.name for table in best))
    if len(sheets) > 1:
        raise ProblemError(
            f"the sheets {listing(list(map(quoted, sheets)))} could each hold the {content}. "
            f'Name one, as in {content} = "{file}#{sheets[0]}".'
        )
    raise ProblemError(
        f"the tables in {best[0].place} and in {best[1].place} could each hold the {content}. "
        f'Write "{content.title()}" in a row above the right one, or move the other away.'
    )


def _rank(table: SheetTable, content: Content) -> int | None:
    """Ranks how surely a table holds the content, surest lowest. A header outweighs a title."""
    headed, titled = table.headed_as, table.titled_as
    if not table.rows:
        return None
    if headed == content:
        return 0 if titled == content else 1 if titled != "other" else 2
    if headed:
        return None
    return 2 if titled == content else _UNMARKED if titled is None else _UNMARKED + 1
