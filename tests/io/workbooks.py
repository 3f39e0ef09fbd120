"""The least workbook of each kind, made from `{(row, column): number}`."""

import io
import itertools
import struct
import zipfile

END_OF_CHAIN, FAT_SECTOR, FREE = 0xFFFFFFFE, 0xFFFFFFFD, 0xFFFFFFFF
OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def zipped(members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def by_row(cells):
    for row, places in itertools.groupby(sorted(cells), lambda place: place[0]):
        yield row, [(column, cells[row, column]) for _, column in places]


def xls(cells, dimensions=(1, 1)):
    """BIFF8 records in a compound file: a header, the FAT, the directory and the stream."""

    def record(kind, body=b""):
        return struct.pack("<HH", kind, len(body)) + body

    def start(kind):
        return record(0x809, struct.pack("<HH12x", 0x600, kind))

    def book(sheet_at):
        return start(5) + record(0x85, struct.pack("<I2xBx", sheet_at, 5) + b"Edges") + record(0xA)

    def entry(name, kind, child, sector, size):
        name = (name + "\0").encode("utf-16-le")
        fields = name, len(name), kind, FREE, FREE, child, sector, size
        return struct.pack("<64sHBx3I36xIQ", *fields)

    stream = book(len(book(0))) + start(0x10)
    stream += record(0x200, struct.pack("<4xI2xH2x", *dimensions))
    for place, value in cells.items():
        stream += record(0x203, struct.pack("<HH2xd", *place, value))
    stream = (stream + record(0xA)).ljust(4096, b"\0")
    header = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack("<16x5H6x", 0x3E, 3, 0xFFFE, 9, 6)
    header += struct.pack("<10I", 0, 1, 1, 0, 4096, END_OF_CHAIN, 0, END_OF_CHAIN, 0, 0)
    fat = struct.pack("<10I", FAT_SECTOR, END_OF_CHAIN, *range(3, 10), END_OF_CHAIN)
    directory = entry("Root Entry", 5, 1, END_OF_CHAIN, 0) + entry("Workbook", 2, FREE, 2, 4096)
    sectors = header.ljust(512, b"\xff"), fat.ljust(512, b"\xff"), directory.ljust(512, b"\0")
    return b"".join(sectors) + stream


def package(suffix, book, sheet):
    """The parts that .xlsx and .xlsb share."""

    def link(kind, target):
        return (
            f'<Relationships><Relationship Id="r" Type="{OFFICE}/{kind}" Target="{target}"/>'
            "</Relationships>"
        )

    return zipped(
        {
            "[Content_Types].xml": "<Types/>",
            "_rels/.rels": link("officeDocument", f"xl/workbook.{suffix}"),
            f"xl/_rels/workbook.{suffix}.rels": link("worksheet", f"worksheets/sheet1.{suffix}"),
            f"xl/workbook.{suffix}": book,
            f"xl/worksheets/sheet1.{suffix}": sheet,
        }
    )


def xlsx(cells, more_rows=""):
    def letters(column):
        return letters(column // 26 - 1) + chr(65 + column % 26) if column >= 0 else ""

    rows = ""
    for row, values in by_row(cells):
        inner = (f'<c r="{letters(column)}{row + 1}"><v>{x}</v></c>' for column, x in values)
        rows += f'<row r="{row + 1}">{"".join(inner)}</row>'
    book = (
        f'<workbook xmlns:r="{OFFICE}"><sheets><sheet name="Edges" sheetId="1" r:id="r"/></sheets>'
        "</workbook>"
    )
    return package("xml", book, f"<worksheet><sheetData>{rows}{more_rows}</sheetData></worksheet>")


def xlsb(cells):
    def record(kind, body=b""):
        code = [kind] if kind < 128 else [kind & 127 | 128, kind >> 7]
        return bytes([*code, len(body)]) + body

    def text(value):
        return struct.pack("<I", len(value)) + value.encode("utf-16-le")

    book = record(0x9C, struct.pack("<II", 0, 1) + text("r") + text("Edges"))
    book += record(0x90) + record(0x84)
    sheet = record(0x81) + record(0x94, bytes(16)) + record(0x91)
    for row, values in by_row(cells):
        sheet += record(0, struct.pack("<I13x", row))
        sheet += b"".join(record(5, struct.pack("<I4xd", column, x)) for column, x in values)
    return package("bin", book, sheet + record(0x92) + record(0x82))


def ods(cells):
    rows, next_row = "", 0
    for row, values in by_row(cells):
        if row > next_row:
            rows += f'<table:table-row table:number-rows-repeated="{row - next_row}">'
            rows += "<table:table-cell/></table:table-row>"
        rows += "<table:table-row>"
        next_row, next_column = row + 1, 0
        for column, x in values:
            if column > next_column:
                rows += (
                    f'<table:table-cell table:number-columns-repeated="{column - next_column}"/>'
                )
            rows += f'<table:table-cell office:value-type="float" office:value="{x}"/>'
            next_column = column + 1
        rows += "</table:table-row>"
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f'<table:table table:name="Edges">{rows}</table:table>',
        }
    )
