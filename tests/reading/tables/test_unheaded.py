"""Tables with no header, side by side or of end points, are read as meant or refused."""

import io
import random

import openpyxl
import pytest

import truss

BOTH = 'nodes = "{0}"\nbars = "{0}"'
KING_POST = [(0, 0, 4, 3), (4, 3, 8, 0), (0, 0, 4, 0), (4, 0, 8, 0), (4, 0, 4, 3)]


def lattice_truss(chance):
    """Nodes at small whole numbers, which look most like the numbers of nodes."""
    dimension, count = chance.choice([2, 2, 3]), chance.randint(3, 9)
    cells = [(x, y, z)[:dimension] for x in range(9) for y in range(5) for z in range(3 if dimension == 3 else 1)]
    nodes = chance.sample(cells, count)
    bars = [tuple(chance.sample([new, old], 2)) for new in range(count) for old in range(max(new - 2, 0), new)]
    if chance.random() < 0.2:  # fewer bars than nodes, or as many
        bars = [(k, (k + 1) % count) for k in range(count - chance.randint(0, 1))]
    chance.shuffle(bars)
    return nodes, bars


def places(nodes, by_name=False):
    held, loaded = ('"left"', '"right"') if by_name else (list(nodes[0]), list(nodes[-1]))
    return f"[[support]]\nat = {held}\n[[load]]\nat = {loaded}\nforce = {[0, -1, 0][: len(nodes[0])]}\n"


def saved(rows, form):
    if form != "xlsx":
        return "t.csv", "\n".join(form.join(map(str, row)) for row in rows)
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append([None if cell == "" else cell for cell in row])
    book.save(file)
    return "t.xlsx", file.getvalue()


def side_by_side(chance, nodes, bars):
    style = chance.choice(["from 0", "from 1", "numbers", "letters"])
    names = ["ABCDEFGHI"[k] if style == "letters" else k + (style != "from 0") for k in range(len(nodes))]
    node_rows = [[name, *node] if style in ("numbers", "letters") else list(node) for name, node in zip(names, nodes)]
    has_id, has_area = chance.random() < 0.3, chance.random() < 0.3
    bar_rows = [[k + 1] * has_id + [names[i], names[j]] + [0.25] * has_area for k, (i, j) in enumerate(bars)]
    blocks = [node_rows, bar_rows]
    for block, title in zip(blocks, ["Nodes", "Bars"]) if chance.random() < 0.2 else ():
        block.insert(0, [title] + [""] * (len(block[0]) - 1))
    for block in blocks:
        for at in chance.choice([[], [], [], [0], [0, 0], [2]]):
            block.insert(at, [""] * len(block[0]))
    height = max(map(len, blocks))
    left, right = (b + [[""] * len(b[0])] * (height - len(b)) for b in blocks[:: chance.choice([1, 1, -1])])
    margin, gap = [""] * chance.choice([0, 0, 2]), [""] * chance.choice([0, 0, 1, 3])
    return [[*margin, *one, *gap, *other] for one, other in zip(left, right)]


def outcome(read, domain, rest, nodes, bars, **files):
    try:
        found = read(domain, rest, **files).domain
    except truss.ProblemError:
        return "refused"
    ends = [(found.nodes[i], found.nodes[j]) for i, j in found.bars]
    return "right" if ends == [(nodes[i], nodes[j]) for i, j in bars] else "wrong"


def read_side_by_side(read, seed, form):
    chance = random.Random(seed)
    nodes, bars = lattice_truss(chance)
    name, content = saved(side_by_side(chance, nodes, bars), form)
    rest = places(nodes, chance.random() < 0.25)
    return outcome(read, BOTH.format(name), rest, nodes, bars, **{name.replace(".", "_"): content})


def read_end_points(read, seed, form):
    chance = random.Random(seed)
    nodes, bars = lattice_truss(chance)
    mark, has_area, by_axis = chance.choice([None, "m{}", "{}"]), chance.random() < 0.3, chance.random() < 0.25
    rows = [sum(zip(nodes[i], nodes[j]), ()) if by_axis else nodes[i] + nodes[j] for i, j in bars]
    rows = [([mark.format(k)] if mark else []) + list(row) + [0.25] * has_area for k, row in enumerate(rows, 1)]
    name, content = saved(rows, form)
    domain = chance.choice(['bars = "{}"', BOTH, 'nodes = "n.csv"\nbars = "{}"']).format(name)
    files = {name.replace(".", "_"): content, "n_csv": saved(["xyz"[: len(nodes[0])], *nodes], ",")[1]}
    return outcome(read, domain, places(nodes, chance.random() < 0.25), nodes, bars, **files)


@pytest.mark.parametrize("kind", [read_side_by_side, read_end_points])
@pytest.mark.parametrize("form", [",", "\t", "xlsx"])
@pytest.mark.slow
def test_random_tables_are_never_misread(read, kind, form):
    outcomes = [kind(read, seed, form) for seed in range(30 if form == "xlsx" else 100)]
    assert "wrong" not in outcomes and outcomes.count("right") > 0.8 * len(outcomes)


@pytest.mark.parametrize(
    "text",
    [
        "0 0 1 4\n4 0 4 3\n8 0 1 2\n4 3 2 3\n    2 4\n    1 3",  # spaces do not keep the columns
        "0,0,1,4\n4,0,4,3\n8,0,1,2\n4,3,2,9\n,,2,4\n,,1,3",  # a slip in one bar
        "A,0,0,A,D\nB,4,0,D,C\nC,8,0,A,B\nD,4,3,B,C\nB,D\nA,C",
    ],
)
def test_bars_beside_the_nodes_are_never_left_out(read, text):
    with pytest.raises(truss.ProblemError, match=r"look like bars.*Add a header"):
        read(BOTH.format("t.csv"), places([(0, 0), (4, 3)]), t_csv=text)


def test_the_last_row_of_a_table_is_not_all_the_bars(read):
    with pytest.raises(truss.ProblemError, match="join only 2 of the 5 nodes"):
        read(BOTH.format("t.csv"), t_csv="1 0 0\n2 4 0\n3 8 0\n4 4 3\n5 4 6\n1 3")


def test_a_slip_in_an_end_point_is_named(read):
    bars = saved([*KING_POST[:4], (4, 0, 4, 2)], ",")[1]
    with pytest.raises(truss.ProblemError, match=r"line 5: there is no node at \(4, 2\)"):
        read('nodes = "n.csv"\nbars = "b.csv"', n_csv="0,0\n4,3\n8,0\n4,0", b_csv=bars)


def test_numbers_of_nodes_are_no_end_points(read):
    with pytest.raises(truss.ProblemError, match="no nodes for them to join"):
        read('bars = "b.csv"', b_csv="1,1,2,300\n2,2,3,300\n3,1,3,500")


def test_the_columns_of_the_end_points_are_stated(read):
    problem = read('bars = "b.csv"', b_csv=saved(KING_POST, ",")[1])
    assert problem.domain.nodes == ((0, 0), (4, 3), (8, 0), (4, 0))
    assert "from columns 1 and 2 to columns 3 and 4" in problem.notes[0].text
