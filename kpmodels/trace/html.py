"""A trace as a notebook shows it. It sets no colour of text or page, so that it suits dark themes too."""

from typing import TYPE_CHECKING

from kpmodels.base.markup import CELL_STYLE, escaped
from kpmodels.trace.wording import cells_of, indent_of, number_text

if TYPE_CHECKING:
    from kpmodels.trace.steps import Step, Trace

_MOST_STEPS, _MOST_ROWS, _MOST_COLUMNS = 2000, 50, 60
_EMPHASIS = {"solution": "font-weight:bold", "answer": "font-weight:bold", "cut-off": "opacity:0.7"}


def trace_html(trace: "Trace", heading: str, capacities: list[int | float]) -> str:
    steps = [
        (place, step) for place, step in enumerate(trace) if place < _MOST_STEPS or step.kind == "answer"
    ]
    remarks = list(trace.remarks)
    if len(steps) < len(trace):
        remarks.append(f"Only the first {_MOST_STEPS:,} steps are shown; print(trace) shows all.")
    lines = "".join(_line(place, step) for place, step in steps)
    return (
        f"<div><p><b>Trace of {escaped(heading)}</b></p>{_table(trace, capacities)}"
        f'<div style="max-height:32em;overflow:auto"><table>{lines}</table></div>'
        + "".join(f"<p><i>{escaped(remark)}</i></p>" for remark in remarks)
        + "</div>"
    )


def _line(place: int, step: "Step") -> str:
    style = f"{CELL_STYLE}left;padding-left:{indent_of(step) + 0.5}em;{_EMPHASIS.get(step.kind, '')}"
    return (
        f'<tr><td style="{CELL_STYLE}right;opacity:0.6">{place}</td>'
        f'<td style="{CELL_STYLE}left;opacity:0.6">{step.kind}</td>'
        f'<td style="{style}">{escaped(step.text)}</td></tr>'
    )


def _table(trace: "Trace", capacities: list[int | float]) -> str:
    """A dynamic program's table, if it is small, with the way back marked."""
    rows = trace.of("row")
    if not capacities or len(rows) > _MOST_ROWS or len(capacities) > _MOST_COLUMNS:
        return ""
    if any(row.values is None for row in rows):
        return ""
    way_back = {(step.item, step.weight) for step in trace.of("back")}
    head = "".join(f'<th style="{CELL_STYLE}right">{number_text(capacity)}</th>' for capacity in capacities)
    body = ""
    for row in rows:
        body += f'<tr><th style="{CELL_STYLE}left">{escaped(row.label or "")}</th>'
        for capacity, value in zip(capacities, cells_of(row, capacities), strict=True):
            mark = ";font-weight:bold;background:#56b4e966" * ((row.item, capacity) in way_back)
            body += f'<td style="{CELL_STYLE}right{mark}">{number_text(value)}</td>'
        body += "</tr>"
    top = f'<tr><th style="{CELL_STYLE}left">capacity</th>{head}</tr>'
    return f'<div style="overflow:auto"><table>{top}{body}</table></div>'
