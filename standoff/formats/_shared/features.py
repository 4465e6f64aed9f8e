"""Collects the features of an annotation."""

from standoff.model import Features, Value


def add_feature(features: Features, name: str, value: Value, repeated: set[str]) -> None:
    """A name that comes again makes a list. `repeated` remembers which names have."""
    if name not in features:
        features[name] = value
        return
    earlier = features[name]
    if name in repeated and isinstance(earlier, list):
        earlier.append(value)
    else:
        features[name] = [earlier, value]
        repeated.add(name)
