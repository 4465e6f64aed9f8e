"""What `agree` gives: the score, its parts, and the plot."""

from base64 import b64encode
from collections.abc import Sequence
from dataclasses import asdict

from standoff.inputs.options import ReadOptions
from standoff.problems import Digest, reporting
from standoff.server.documents import Shelf
from standoff.server.results import command_line, described, reading_words


def compare(shelf: Shelf, paths: Sequence[str], options: ReadOptions) -> dict[str, object]:
    """Of several paths, each is an annotator; of one, each layer is."""
    # The server works without the extra that these need.
    from standoff import agreement
    from standoff.compare.annotators import Gathering

    with reporting(digest := Digest()):
        found = Gathering(options)
        found.gather(paths)
        if found.errors and not found.corpus:
            raise found.errors[0]
        report = agreement.agree(found.corpus)
        documents = report.documents or [report]
        scored = [each for each in documents if each.score.agreement is not None] or documents
        worst = min(scored, key=lambda each: each.score.agreement or 0)
        plot = agreement.plot(worst.alignments[0], "png")
    parts = {
        "category": report.categories,
        "pair": {" and ".join(pair): score for pair, score in report.pairs.items()},
        "document": {each.alignments[0].annotations.id: each.score for each in documents},
    }
    words = ["agree", *map(shelf.typed, paths), *reading_words(shelf, options)]
    return {
        "score": asdict(report.score),
        "parts": {
            kind: [(name, asdict(score)) for name, score in scores.items()]
            for kind, scores in parts.items()
        },
        "plot": b64encode(plot).decode(),
        "command": command_line(words),
        "problems": described(shelf, [*found.errors, *digest.take()]),
    }
