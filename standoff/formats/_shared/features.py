"""Collects the features of an annotation."""

from standoff.model import Features, Value


def add_feature(features: Features, name: str, value: Value, repeated: set[str]) -> None:
    """A name that comes again makes a list. `repeated` remembers which names have."""
    if name not in features:
        features[name] = value
    elif name in repeated and isinstance(values := features[name], list):
        values.append(value)
    else:
        features[name] = [features[name], value]
        repeated.add(name)
