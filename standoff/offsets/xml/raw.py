"""`--offsets source`: spans that count the characters of the raw XML file."""

from collections.abc import Iterable, Iterator

from standoff.inputs.primary import Primary, XmlPrimary
from standoff.model import Extent, Span
from standoff.model.store import SpanStore
from standoff.offsets.convention import Convention
from standoff.offsets.fit import says_the_same
from standoff.offsets.maps import OffsetMaps
from standoff.offsets.xml.points import Points, points_of
from standoff.problems import StandoffError, warn


def from_source(
    spans: Iterable[Span], convention: Convention, primary: Primary, file: str | None
) -> Iterator[Span]:
    """The spans with offsets in the text, in place of those in the file."""
    if not isinstance(primary, XmlPrimary):
        message = (
            "--offsets source counts the characters of an XML file,"
            f" and {primary.file or 'the text'} is not read as XML; name the XML file with --text"
        )
        raise StandoffError(message, file)
    points = points_of(primary)
    maps = OffsetMaps(Primary(points.raw, primary.source))
    in_file = SpanStore(maps.convert(spans, convention, file, to_lf=False))
    for span in in_file.within(len(points.raw), file):
        start, end = _in_text((span.start, span.end), span, points, file)
        fragments = tuple(_in_text(fragment, span, points, file) for fragment in span.fragments)
        # A tool that knows no XML quotes the tags and the references too.
        quotes_file = span.quote and says_the_same(span.quote, span.text_in(points.raw))
        quote = None if quotes_file else span.quote
        yield span.changed(start=start, end=end, fragments=fragments, quote=quote)


def _in_text(extent: Extent, span: Span, points: Points, file: str | None) -> Extent:
    source_start, source_end = extent
    start, starts_exactly = points.source_to_text(source_start)
    end, ends_exactly = points.source_to_text(source_end)
    if not (starts_exactly and ends_exactly):
        message = (
            f"{span.type} {source_start}-{source_end} has a boundary inside markup"
            " or outside the text; moved to the nearest text"
        )
        warn(message, file, span.line, kind="inside-markup")
    return start, end
