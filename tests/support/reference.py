"""The placement rule by brute force, written from its statement in docs/overlap.md.

It shares nothing with the engine. Its result is a list of tags and characters, in which a span is
known by its id.
"""

from dataclasses import dataclass, replace

STRUCTURE = "cesDoc text body front back group div p head list item table row cell lg sp turn"
TIERS = [STRUCTURE, "s u l sentence Sentence", "", "tok token Token w pc word"]


class Crossing(Exception):
    pass


@dataclass(frozen=True)
class Piece:
    id: str
    type: str
    start: int
    end: int
    strength: tuple
    role: str = "element"


def tier(type_):
    return next((number for number, types in enumerate(TIERS) if type_ in types.split()), 2)


def crosses(a, b):
    return a.start < b.start < a.end < b.end or b.start < a.start < b.end < a.end


def strongest_first(document, priority):
    pieces = []
    for layer_number, layer in enumerate(document.layers):
        for number, span in enumerate(layer.spans):
            mentions = [
                priority.index(name) for name in (span.type, layer.name) if name in priority
            ]
            mention = mentions[0] if mentions else len(priority)
            for start, end in span.fragments or [(span.start, span.end)]:
                strength = mention, tier(span.type), layer_number, start, start - end, number
                pieces.append(Piece(span.id, span.type, start, end, strength))
    return sorted(pieces, key=lambda piece: piece.strength)


def place(document, mode, priority=()):
    placed, points = [], []
    for piece in strongest_first(document, list(priority)):
        crossed = [other for other in placed if crosses(piece, other)]
        edges = {edge for other in crossed for edge in (other.start, other.end)}
        cuts = sorted(edge for edge in edges if piece.start < edge < piece.end)
        if piece.start == piece.end:
            points.append(replace(piece, role="empty"))
        elif not crossed:
            placed.append(piece)
        elif mode == "milestone":
            points.append(replace(piece, end=piece.start, role="start"))
            points.append(replace(piece, start=piece.end, role="end"))
        elif mode == "truncate":
            placed.append(replace(piece, end=cuts[0]))
        elif mode == "fragment":
            parts = zip([piece.start, *cuts], [*cuts, piece.end], strict=True)
            placed += [replace(piece, start=start, end=end) for start, end in parts]
        elif mode == "error":
            raise Crossing
    return placed, points


def tags(document, mode, priority=()):
    placed, points = place(document, mode, priority)
    outside_first = sorted(placed, key=lambda piece: (piece.start, -piece.end, piece.strength))
    result = []
    for offset in range(len(document.text) + 1):
        here = sorted((p for p in points if p.start == offset), key=lambda p: p.strength)
        opening = [piece for piece in outside_first if piece.start == offset]
        closing = [piece for piece in outside_first if piece.end == offset]
        # The end of a span mirrors its start, so it is built the same way and then reversed.
        closed = among(closing, [point for point in here if point.role == "end"])[::-1]
        opened = among(opening, [point for point in here if point.role != "end"])
        result += [("close" if each.role == "element" else each.role, each.id) for each in closed]
        result += [("open" if each.role == "element" else each.role, each.id) for each in opened]
        result += document.text[offset : offset + 1]
    return result


def among(elements, points):
    row = list(elements)
    for point in points:
        stops = [
            place
            for place, other in enumerate(row)
            if other.role == "element"
            and (other.strength > point.strength or tier(other.type) == 3)
        ]
        row.insert(stops[0] if stops else len(row), point)
    return row
