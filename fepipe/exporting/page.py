"""The summary of an export."""

from fepipe.exporting.result import ExportResult
from fepipe.report.page import Chapter, Page, answer, table


def export_page(result: ExportResult) -> Page:
    """What was written, its units and its sets."""
    head = ("Layer", "Edges") if result.file.lower().endswith(".dxf") else ("Set", "Nodes")
    rows = [(name, str(count)) for name, count in result.sets.items()]
    chapter = Chapter(
        f"Wrote {result.file}",
        text=f"It holds {result.content}. Units are mm, N and MPa.",
        tables=[table("", head, rows, terminal_rows=len(rows))],
    )
    return Page("Export", answer("Kt", result.kt, note=result.site), [chapter])
