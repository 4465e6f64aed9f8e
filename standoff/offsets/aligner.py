"""Brings the layers of one document onto its text, and says what that took."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from standoff.inputs.options import EVERY_LAYER
from standoff.inputs.primary import Primary, RebuiltPrimary
from standoff.model import Span
from standoff.model.store import SpanStore
from standoff.offsets.convention import Convention, Stated
from standoff.offsets.detect import Evidence, sample
from standoff.offsets.drift import find_drift
from standoff.offsets.fit import says_the_same
from standoff.offsets.maps import Readings
from standoff.problems import counted, note, shortened, warn


@dataclass(eq=False)
class RawLayer:
    """A layer's spans with the numbers of its file."""

    name: str
    file: str | None
    spans: SpanStore
    convention: Convention | Stated | None
    """As in `LayerDraft`."""

    @cached_property
    def sample(self) -> list[Span]:
        return sample(self.spans)


class Aligner:
    def __init__(self, primary: Primary, offsets: Mapping[str, str]) -> None:
        self.text = primary.text
        self.counts_mark = False
        self._primary = primary
        self._readings = Readings(primary)
        self._given = offsets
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

    def settle(self, layers: list[RawLayer], *, may_change_text: bool = False) -> None:
        """Choose these layers' conventions. If one counts CRLF as one, the text may get LF."""
        open_layers, verdicts = [], {}
        for layer in layers:
            if known := self._known_convention(layer):
                self._chosen[layer.name] = known
            elif isinstance(layer.convention, Convention):
                evidence = Evidence(layer.sample, self._readings, layer.convention)
                verdicts[layer.name] = evidence.verdict()
                open_layers.append((layer, layer.convention, evidence))

        clear = [
            (documented, verdicts[layer.name].convention) for layer, documented, _ in open_layers
        ]
        notes: defaultdict[str, list[RawLayer]] = defaultdict(list)
        for layer, documented, evidence in open_layers:
            chosen, rival = verdicts[layer.name].convention, verdicts[layer.name].rival
            for theirs, other in clear:
                is_unchanged = chosen == documented
                other_has_changed = theirs == documented and other != documented
                if is_unchanged and other_has_changed and evidence.bears_out(other):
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

    def _known_convention(self, layer: RawLayer) -> Convention | None:
        """What the user or the file says, if either does. The user comes first."""
        by_name = self._given.get(layer.name)
        words = self._given.get(EVERY_LAYER) if by_name is None else by_name
        own = layer.convention
        if own is None:
            if by_name is not None and not isinstance(self._primary, RebuiltPrimary):
                message = (
                    f"--offsets does not apply to layer {layer.name}, whose file has no offsets"
                )
                warn(message, layer.file, kind="usage")
            return Convention()
        if isinstance(own, Convention):
            return None if words is None else own.changed_by(words)
        if words is None:
            return own.convention
        changed = own.convention.changed_by(words)
        if own.is_ours and by_name is None:
            if changed != own.convention:
                message = (
                    f"layer {layer.name} was written by standoff, and keeps its offsets;"
                    f" --offsets {layer.name}={words} would change them"
                )
                note(message, layer.file, kind="usage")
            return own.convention
        return changed

    def aligned(self, layer: RawLayer) -> SpanStore:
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
        if isinstance(layer.convention, Convention) and find_drift(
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
