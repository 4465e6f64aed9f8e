"""Makes a CAS of a document, with the types that INCEpTION has layers for.

Tokens, sentences and dependencies get DKPro's types. The other spans of a layer get a type of their
own, and so do its relations. A layer of mentions in schemas becomes a chain layer. Any other link
is a structure that lists its members, which UIMA holds and INCEpTION does not show.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import chain, pairwise

from standoff.formats.uima import dkpro
from standoff.formats.uima.assembly import ON_TOKENS, RESERVED, Assembly, UimaType, legal_name
from standoff.formats.uima.cas import Cas
from standoff.formats.uima.linking import Linker
from standoff.formats.uima.naming import LEGEND
from standoff.formats.uima.typesystem import (
    ANNOTATION,
    ANNOTATION_BASE,
    DOCUMENT_ANNOTATION,
    FS_ARRAY,
    TOP,
    CasType,
    FeatureType,
)
from standoff.model import Document, Features, Layer, Link, Span
from standoff.model.losses import Losses
from standoff.model.vocabulary.features import named_tag_feature
from standoff.model.vocabulary.types import TOKEN_TYPES, sentence_types
from standoff.model.xmltext import local_name


def build_cas(document: Document, losses: Losses) -> Cas:
    """Each annotation of the document must have an id that no other has."""
    out = Assembly(document, losses)
    linker = Linker(out)
    _add_segments(out)
    other_links = [_add_spans(out, layer, linker) for layer in document.layers]
    for layer, links in zip(document.layers, other_links, strict=True):
        linker.add_links(layer, links)
    linker.finish()
    _add_parents(out)
    _add_metadata(out)
    return out.cas


def _add_segments(out: Assembly) -> None:
    """INCEpTION takes one set of sentences and one of tokens: here those of the first layer."""
    layers = out.document.layers
    all_types = {span.type for span in out.spans.values()}
    layer, spans = _first_layer_with(sentence_types(all_types), layers)
    if layer:
        uima_type = out.declare(dkpro.SENTENCE, layer, spans, None)
        if any("sent_id" in span.features for span in spans) and "sent_id" not in uima_type.lists:
            uima_type.feature_names["sent_id"] = "id"
            uima_type.naming.features["id"] = "sent_id"
            out.declare_feature(uima_type.name, "id")
        for span in spans:
            out.add(uima_type, span, span.features)
    token_types = {type_ for type_ in all_types if local_name(type_) in TOKEN_TYPES}
    layer, spans = _first_layer_with(token_types, layers)
    if layer:
        _add_tokens(out, out.declare(dkpro.TOKEN, layer, spans, None), spans)


def _add_tokens(out: Assembly, uima_type: UimaType, tokens: list[Span]) -> None:
    names = dict.fromkeys(chain.from_iterable(token.features for token in tokens))
    places = {name: place for name in names if (place := _place_on_token(name))}
    tag = named_tag_feature([name for name in names if name != "upos"])
    if tag and "xpos" not in names:
        places[tag] = ON_TOKENS["xpos"]
        uima_type.naming.features["xpos"] = tag
    for token in tokens:
        _add_token(out, uima_type, token, places)


def _add_token(
    out: Assembly, uima_type: UimaType, token: Span, places: dict[str, tuple[str, str]]
) -> None:
    """`places` has the attachment, and the name there, for each feature that goes into one."""
    rest: Features = {}
    attached: defaultdict[str, Features] = defaultdict(dict)
    for name, value in token.features.items():
        if name in places and isinstance(value, str):
            attachment, theirs = places[name]
            attached[attachment][theirs] = value
        else:
            rest[name] = value
    structure = out.add(uima_type, token, rest)
    for attachment, features in attached.items():
        type_ = dkpro.ATTACHMENTS[attachment].type
        out.declare_feature(dkpro.TOKEN, attachment, FeatureType(type_))
        for name in features:
            out.declare_feature(type_, name)
        structure.references[attachment] = [out.new(type_, features, token)]


def _add_spans(out: Assembly, layer: Layer, linker: Linker) -> list[Link]:
    """The layer's spans, with its chains and its slots. Gives its other links."""
    spans = [span for span in layer.spans if span.id not in out.by_id]
    if not spans:
        return list(layer.links)
    wish, label = out.type_for(layer, has_spans=True)
    schemas = [link for link in layer.links if link.kind == "schema"]
    if _are_chains(schemas, spans):
        _add_chains(out, wish, layer, spans, schemas)
        return [link for link in layer.links if link.kind != "schema"]
    if wish.endswith("Link") and wish in dkpro.LAYERS:  # it is for the mentions of chains
        wish, label = out.type_for(layer, has_spans=False)
    uima_type = out.declare(wish, layer, spans, label)
    for span in spans:
        out.add(uima_type, span, span.features)
    linker.add_slots(uima_type, layer)
    return [link for link in layer.links if link.id not in out.by_id]


def _add_chains(
    out: Assembly, wish: str, layer: Layer, spans: list[Span], schemas: list[Link]
) -> None:
    stem = wish.removesuffix("Link")
    links = out.declare(f"{stem}Link", layer, spans, "referenceType")
    out.declare_feature(links.name, "next", FeatureType(links.name))
    out.feature_name(links, "referenceRelation")
    for span in spans:
        out.add(links, span, span.features)
    chains = out.declare(f"{stem}Chain", layer, schemas, None, ANNOTATION_BASE)
    out.declare_feature(chains.name, "first", FeatureType(links.name))
    for schema in schemas:
        members = [out.by_id[target] for target in schema.targets]
        out.add(chains, schema, schema.features).references["first"] = members[:1]
        for member, following in pairwise(members):
            member.references["next"] = [following]


def _add_parents(out: Assembly) -> None:
    """Only where DKPro has them: INCEpTION makes no layer of a type with a reference."""
    for id_, span in out.spans.items():
        if span.parent not in out.spans or span.parent is None:
            continue
        child, parent = out.by_id[id_], out.by_id[span.parent]
        if child.type not in (dkpro.TOKEN, dkpro.CONSTITUENT):
            out.losses.add("parent", "of spans in trees left out")
            continue
        out.declare_feature(child.type, "parent", FeatureType(ANNOTATION))
        child.references["parent"] = [parent]
        if parent.type == dkpro.CONSTITUENT:
            out.declare_feature(parent.type, "children", FeatureType(FS_ARRAY, ANNOTATION))
            parent.references.setdefault("children", []).append(child)


def _add_metadata(out: Assembly) -> None:
    described: Features = {}
    for key, value in out.document.metadata.items():
        if key in dkpro.METADATA_KEYS and isinstance(value, str):
            described[key] = value
        else:
            out.legend.metadata[key] = value
    if described:
        features = {key: FeatureType() for key in dkpro.METADATA_KEYS if key != "language"}
        out.cas.types.types[dkpro.DOCUMENT_METADATA] = CasType(DOCUMENT_ANNOTATION, features)
        out.new(dkpro.DOCUMENT_METADATA, described, Span(0, len(out.document.text), ""))
    out.cas.types.types[LEGEND] = CasType(TOP, {"json": FeatureType()})
    out.new(LEGEND, {"json": out.legend.spell()}).view = None


def _first_layer_with(
    types: Iterable[str], layers: Sequence[Layer]
) -> tuple[Layer | None, list[Span]]:
    wanted = set(types)
    for layer in layers:
        if spans := [span for span in layer.spans if span.type in wanted]:
            return layer, spans
    return None, []


def _place_on_token(feature: str) -> tuple[str, str] | None:
    """The attachment that holds a token's feature, and its name there."""
    if feature in ON_TOKENS:
        return ON_TOKENS[feature]
    attachment, _, name = feature.partition(".")
    if attachment == "morph" and name == legal_name(name) and name not in (*RESERVED, "value"):
        return attachment, name
    return None


def _are_chains(schemas: list[Link], spans: list[Span]) -> bool:
    """Whether each span is in just one schema, and these have no other members."""
    members = [target for schema in schemas for target in schema.targets]
    has_members = bool(schemas) and all(schema.targets for schema in schemas)
    return has_members and sorted(members) == sorted(span.id or "" for span in spans)
