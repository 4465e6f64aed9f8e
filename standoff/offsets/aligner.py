"""Brings the layers of one document onto its text, and says what that took."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cached_property

from standoff.inputs.primary import Primary
from standoff.model import Span
from standoff.model.store import SpanStore
from standoff.offsets.convention import Convention
from standoff.offsets.detect import Evidence, sample
from standoff.offsets.drift import find_drift
from standoff.offsets.fit import says_the_same
from standoff.offsets.maps import Readings
from standoff.problems import counted, note, shortened, warn
from standoff.records import record


@record
class Counted:
    """A layer's spans with the numbers of its file."""

    name: str
    file: str | None
    spans: SpanStore
    documented: Convention | None
    """What its format prescribes; None if the reader has worked the offsets out itself."""

    @cached_property
    def sample(self) -> list[Span]:
        return sample(self.spans)


class Aligner:
    def __init__(self, primary: Primary, offsets: str | Mapping[str, str] | None) -> None:
        self.text = primary.text
        self.counts_mark = False
        self._primary = primary
        self._readings = Readings(primary)
        self._given = {"*": offsets} if isinstance(offsets, str) else dict(offsets or {})
        for words in self._given.values():  # wrong usage shows before any layer is read
            Convention().changed_by(words)
        self._chosen: dict[str, Convention] = {}

    @property
    def must_see_all_layers(self) -> bool:
        """Whether the layers have a say in the text, so that they cannot wait until needed."""
        source = self._primary.source
        return self._readings.has_crlf or bool(
            source and source.has_mark and source.encoding == "utf-8"
        )

    def settle(self, layers: list[Counted], *, may_change_text: bool = False) -> None:
        """Choose these layers' conventions. If one counts CRLF as one, the text may get LF."""
        open_layers, verdicts = [], {}
        for layer in layers:
            words = self._given.get(layer.name, self._given.get("*"))
            if layer.documented is None:
                self._chosen[layer.name] = Convention()
            elif words is not None:
                self._chosen[layer.name] = layer.documented.changed_by(words)
            else:
                evidence = Evidence(layer.sample, self._readings, layer.documented)
                verdicts[layer.name] = evidence.verdict()
                open_layers.append((layer, layer.documented, evidence))

        clear = [
            (documented, verdicts[layer.name].convention) for layer, documented, _ in open_layers
        ]
        notes: defaultdict[str, list[Counted]] = defaultdict(list)
        for layer, documented, evidence in open_layers:
            chosen, rival = verdicts[layer.name].convention, verdicts[layer.name].rival
            for theirs, other in clear:
                if theirs == documented == chosen != other and evidence.bears_out(other):
                    chosen, rival = other, None
            self._chosen[layer.name] = chosen
            if rival:
                message = (
                    f"layer {layer.name} is read as counting {chosen.describe(documented)},"
                    f" but {rival.describe(documented)} is plausible too, and gives other spans"
                )
                warn(message, layer.file, kind="ambiguous-offsets")
            elif chosen != documented:
                notes[chosen.describe(documented)].append(layer)
        for description, changed_layers in notes.items():
            names = ", ".join(layer.name for layer in changed_layers)
            file = changed_layers[0].file if len(changed_layers) == 1 else self._primary.file
            note(f"the offsets of {names} count {description}", file, kind="offsets")

        self.counts_mark |= any(each.counts_mark for each in self._chosen.values())
        if may_change_text and any(each.line_end == 1 for each in self._chosen.values()):
            self.text = self._primary.text.replace("\r\n", "\n")

    def aligned(self, layer: Counted) -> SpanStore:
        """The layer's spans in the model's offsets, less those that do not fit the text."""
        if layer.name not in self._chosen:
            self.settle([layer])
        convention, spans = self._chosen[layer.name], layer.spans
        to_lf = len(self.text) < len(self._primary.text)
        is_as_counted = to_lf and convention == replace(Convention(), line_end=1)
        if convention.unit == "source":
            from standoff.offsets.xml.raw import from_source

            spans = SpanStore(from_source(spans, convention, self._primary, layer.file))
        elif not is_as_counted and (to_lf or not self._readings.is_identity(convention)):
            spans = SpanStore(self._readings.converted(spans, convention, layer.file, to_lf=to_lf))
        spans = spans.within(len(self.text), layer.file)
        if spans.has_quotes:
            _check_quotes(spans, self.text, layer.file)
        if layer.documented and find_drift(
            layer.sample if spans is layer.spans else sample(spans), self.text
        ):
            report_drift(spans, self.text, layer.name, layer.file)
        return spans


def _check_quotes(spans: Iterable[Span], text: str, file: str | None) -> None:
    for span in spans:
        if span.quote and not says_the_same(span.quote, found := span.text_in(text)):
            message = (
                f"{span.id or span.type} {span.start}-{span.end} quotes {shortened(span.quote)},"
                f" but the text there is {shortened(found)}"
            )
            warn(message, file, span.line, kind="quote")


def report_drift(spans: Iterable[Span], text: str, layer: str, file: str | None) -> None:
    # A quote is better evidence than the edges of words, and has been checked.
    unquoted = (span for span in spans if not span.quote)
    if drift := find_drift(unquoted, text):
        start, end = drift.span.start, drift.span.end
        around = f"{text[max(0, start - 15) : start]}[{text[start:end][:30]}]{text[end : end + 15]}"
        message = (
            f"layer {layer} is aligned for {counted(drift.aligned, 'span')} and then drifts off its"
            f" words, from offset {start} (line {text.count(chr(10), 0, start) + 1} of the text):"
            f" {shortened(around, 70)}"
        )
        warn(message, file, drift.span.line, kind="drift")
