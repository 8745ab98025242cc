"""HTML that stands alone. Plain strings are always escaped; only what these functions return is markup."""

import base64
import html
from collections.abc import Iterable, Sequence

from matplotlib.figure import Figure

from gallery import style

LONGEST_WORD = 18  # letters: a table breaks a longer one, to fit the page
CSS = f"""
* {{ box-sizing: border-box }}
html {{ overflow-wrap: anywhere }}
body {{ margin: 0; color: {style.INK}; background: #fff; font: 16px/1.55 system-ui, sans-serif }}
main {{ max-width: 62rem; margin: auto; padding: 2rem 1.1rem 4rem }}
h1 {{ margin: 0; font-size: 1.8rem; line-height: 1.25 }}
h2 {{ margin: 2.2rem 0 .6rem; font-size: 1.2rem }}
a {{ color: {style.COMPRESSION} }}
img {{ display: block; max-width: 100%; max-height: 46rem; margin: 1.2rem 0 }}
pre {{ padding: 1rem; white-space: pre-wrap; background: {style.PAPER}; border-radius: 6px; font-size: .85rem }}
dl {{ display: grid; grid-template-columns: minmax(6.5rem, max-content) 1fr; gap: .35rem 1.4rem; margin: 0 }}
dt, .lead, small {{ color: {style.SOFT} }}
dd, .lead {{ margin: 0 }}
.notice {{ padding: .7rem 1rem; border-left: 4px solid {style.TENSION}; background: #FEF5EC }}
.passed li::marker {{ content: "✓  "; color: {style.LOAD} }}
.faults {{ color: #B2182B }}
.table {{ overflow-x: auto }}
table {{ border-collapse: collapse; font-size: .85rem; font-variant-numeric: tabular-nums; overflow-wrap: normal }}
th, td {{ padding: .25rem .6rem; text-align: right; border-bottom: 1px solid {style.FAINT} }}
td.text {{ overflow-wrap: anywhere; min-width: 7em }}
.table {{ margin-bottom: .8rem }}
th {{ vertical-align: bottom }}
.cards {{ display: grid; grid-template-columns: repeat(auto-fill, minmax(15rem, 1fr)); gap: 1.1rem; margin: 1.2rem 0 }}
.card {{ padding: .8rem; border: 1px solid {style.FAINT}; border-radius: 8px; color: inherit; text-decoration: none }}
a.card:hover, a.card:focus {{ border-color: {style.COMPRESSION} }}
.card img {{ width: 100%; height: 10rem; margin: 0 0 .6rem; object-fit: contain }}
.card strong, .card small {{ display: block }}
.model {{ margin: 1.2rem 0 }}
.model canvas {{
  display: block; width: 100%; height: min(34rem, 70vh, 90vw); cursor: grab; touch-action: none;
  border: 1px solid {style.FAINT}; border-radius: 8px
}}
@page {{ size: A4; margin: 16mm }}
@media print {{
  body {{ font-size: 9.5pt }} main {{ padding: 0 }} .table, pre {{ overflow: visible }}
  .model {{ display: none }}
  table {{ font-size: 7.5pt }} th, td {{ padding: .12rem .35rem }}
  img {{ max-height: 21cm }} img, tr {{ break-inside: avoid }} h2 {{ margin-top: 1.2rem; break-after: avoid }}
}}
"""


class Markup(str):
    """Text that is HTML already."""


def tag(name: str, *children: object, **attributes: str) -> Markup:
    settings = "".join(f' {key.rstrip("_")}="{html.escape(value)}"' for key, value in attributes.items())
    inside = "".join(child if isinstance(child, Markup) else html.escape(str(child)) for child in children)
    return Markup(f"<{name}{settings}>" + ("" if name == "img" else f"{inside}</{name}>"))


def page(title: str, *parts: Markup, above: Markup | None = None) -> str:
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">'
        f"{tag('title', title)}<style>{CSS}</style></head>\n"
        f"<body>{tag('main', above or '', tag('h1', title), *parts)}</body></html>\n"
    )


def section(heading: str, *parts: Markup) -> Markup:
    return tag("section", tag("h2", heading), *parts)


def facts(rows: Iterable[tuple[str, str]]) -> Markup:
    return tag("dl", *(cell for name, value in rows for cell in (tag("dt", name), tag("dd", value))))


def table(rows: Sequence[Sequence[object]], digits: int = 6) -> Markup:
    """Makes an HTML table, whose first row is the heading."""

    def row(kind: str, cells: Sequence[object]) -> Markup:
        return tag(
            "tr",
            *(
                tag(kind, f"{c + 0.0:.{digits}g}")
                if isinstance(c, float)
                else tag(kind, c, class_="text" if max(map(len, f"{c} .".split())) > LONGEST_WORD else "words")
                for c in cells
            ),
        )

    body = tag("tbody", *(row("td", cells) for cells in rows[1:]))
    return tag("div", tag("table", tag("thead", row("th", rows[0])), body), class_="table", tabindex="0")


def embed_figure(figure: Figure, kind: str, description: str) -> Markup:
    media = "svg+xml" if kind == "svg" else kind
    return tag(
        "img",
        src=f"data:image/{media};base64,{base64.b64encode(style.image_bytes(figure, kind)).decode()}",
        alt=description,
    )


HOME = tag("p", tag("a", "← All cases", href="../index.html"))
KINDS = ("png", "svg", "pdf")


def figure_files(stem: str, figure: Figure) -> dict[str, bytes]:
    return {f"{stem}.{kind}": style.image_bytes(figure, kind) for kind in KINDS}


def linked_figure(stem: str, description: str) -> Markup:
    """Shows a picture from `figure_files`, with a link to each of its files."""
    links = (part for kind in KINDS for part in (" · ", tag("a", kind.upper(), href=f"{stem}.{kind}")))
    return tag("div", tag("img", src=f"{stem}.png", alt=description), tag("small", "Download", *links))
