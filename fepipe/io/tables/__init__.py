"""The one reader and writer of tables: CSV, TSV, plain text and workbooks.

Say which columns are wanted, and get them in our units or an `InputError` that names the file:

    wanted = [
        Column("stress_range", ("range", "Δσ"), unit="MPa", position=0),
        Column("specimen", kind="text", required=False),
    ]
    data = read_table(path, wanted, named={"stress_range": option})
    data["stress_range"]          # an array; text is in data.texts["specimen"]
    "specimen" in data            # whether an optional column was found
    data.headers["stress_range"]  # its heading, with `.unit` empty if the file states none
    data.place(3)                 # "tests.csv, row 7", to start a message of your own
    data.refuse(wrong, cause)     # an error that names the first wrong row, if there is one
    data.assumptions              # what was guessed or converted: copy it into the result

Common headings are in `vocabulary`. A `TableFormat` states the sheet, encoding and decimal mark.

To choose among the columns, or to read a file of any length in constant memory:

    table = open_table(path, wanted)  # looks at the start only: table.headers, table.preamble
    for part in table.chunks(wanted, named={"stress_range": 2}):
        ...

A column that varies and is not read gets a warning among `data.assumptions`, and no verdict passes
beside it. `unused=Unused(...)` gives the reader's own advice, and the headings that it knows to be
harmless. `unused=None` is for a reader that carries every column along.

A bad cell is an error, unless `strict=False` puts NaN there and the cause in `data.problems`.

To write, either way whole or not at all, and with text that a spreadsheet cannot run:

    write_files({path: csv_bytes({"name": names, "kt": kt})})
    with table_writer(path, ["name", "kt"]) as append:
        append([names, kt])  # as often as needed

`fepipe.io.text` decodes and unpacks files that are not tables.
"""

from fepipe.io.tables.columns import Column
from fepipe.io.tables.headers import Header
from fepipe.io.tables.opening import open_table, read_table
from fepipe.io.tables.reader import TableFile
from fepipe.io.tables.unused import Unused
from fepipe.io.tables.values import TableData
from fepipe.io.tables.writer import Cells, csv_bytes, table_writer

__all__ = [
    "Cells",
    "Column",
    "Header",
    "TableData",
    "TableFile",
    "Unused",
    "csv_bytes",
    "open_table",
    "read_table",
    "table_writer",
]
