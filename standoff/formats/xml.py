"""Any other XML document: a primary, whose markup is kept."""

from collections.abc import Iterator

from standoff.formats.contract import Draft, Format
from standoff.inputs.expansions import parts_of
from standoff.inputs.primary import is_xml, xml_primary
from standoff.inputs.source import Source


def detect(source: Source) -> bool:
    return is_xml(source)


def read(source: Source) -> Iterator[Draft]:
    yield Draft(source.stem, xml_primary(source.parse_xml(), source))


FORMAT = Format(detect=detect, read=read, claims=parts_of)
