"""The sheets of a file. Its content says what it is, since exports are often misnamed."""

from railgpu.errors import InputError
from railgpu.formats.tables import text
from railgpu.formats.tables.sheet import Sheet
from railgpu.support.files import decoded

SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")
_ZIP = b"PK\3\4"
_OLE = b"\xd0\xcf\x11\xe0"


def read_sheets(content: bytes, header_fit: text.HeaderFit, encoding: str | None) -> list[Sheet]:
    if not content.startswith((_ZIP, _OLE)):
        return [text.read_sheet(decoded(content, encoding), header_fit)]
    try:
        return _read_workbook(content)
    except (InputError, MemoryError):
        raise
    except Exception:  # a damaged file can fail in zipfile, zlib, the XML parser, xlrd, or at any value in it
        raise InputError(
            "this is not an xlsx, xls or ods workbook, or it is damaged or has a password; save it again as .xlsx"
        ) from None


def _read_workbook(content: bytes) -> list[Sheet]:
    """Each reader is imported only when it is needed."""
    from railgpu.formats.tables.package import Package

    if content.startswith(_OLE):
        from railgpu.formats.tables import xls

        return xls.read_sheets(content)
    if "content.xml" in (package := Package(content)):
        from railgpu.formats.tables import ods

        return ods.read_sheets(package)
    from railgpu.formats.tables import xlsx

    return xlsx.read_sheets(package)
