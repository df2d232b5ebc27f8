"""The zip file of XML parts that an xlsx or an ods workbook is."""

import io
import zipfile
from collections.abc import Iterable, Iterator
from functools import partial
from xml.etree.ElementTree import Element, XMLPullParser

from railgpu.errors import InputError
from railgpu.support.files import MAX_FILE_BYTES

MOST_PARSED_BYTES = 4 * MAX_FILE_BYTES
MOST_UNPACKED_BYTES = 2**30  # most of which can only be empty rows
CHUNK_BYTES = 2**17


def local(tag: str) -> str:
    """Without the namespace, which differs between strict and transitional files."""
    return tag.rpartition("}")[2]


def attributes(element: Element) -> dict[str, str]:
    return {local(name): value for name, value in element.items()}


class Package:
    def __init__(self, content: bytes) -> None:
        self._zip = zipfile.ZipFile(io.BytesIO(content))
        self._parts = {item.filename.replace("\\", "/").lstrip("/").lower(): item for item in self._zip.infolist()}
        self._parsed = 0
        self._require(sum(item.file_size for item in self._parts.values()), MOST_UNPACKED_BYTES)

    def __contains__(self, part: str) -> bool:
        return part.lower() in self._parts

    def chunks(self, part: str) -> Iterator[bytes]:
        with self._zip.open(self._parts[part.lower()]) as file:
            yield from iter(partial(file.read, CHUNK_BYTES), b"")

    def elements(self, chunks: Iterable[bytes]) -> Iterator[tuple[str, Element]]:
        """Each element as it ends, with its name. Clear those that are large."""
        parser: XMLPullParser[Element] = XMLPullParser()
        for chunk in chunks:
            self._parsed += len(chunk)
            self._require(self._parsed, MOST_PARSED_BYTES)
            parser.feed(chunk)
            for _, element in parser.read_events():  # type: ignore[misc]
                yield local(element.tag), element  # type: ignore[union-attr, misc]
        parser.close()

    def read(self, part: str) -> Iterator[tuple[str, Element]]:
        return self.elements(self.chunks(part))

    @staticmethod
    def _require(size: int, limit: int) -> None:
        if size > limit:
            raise InputError(f"unpacked, it is past the limit of {limit >> 20} MB; keep only the list")
