"""The outputs by name."""

from standoff.registry import Registry

HANDLERS = Registry(
    "standoff.handlers",
    "output",
    {
        "xml": "standoff.handlers.xml:XmlHandler",
        "tagged": "standoff.handlers.tagged:TaggedHandler",
        "wordsmith": "standoff.handlers.tagged:WordSmithHandler",
        "conll": "standoff.handlers.conll:ConllHandler",
        "text": "standoff.handlers.text:TextHandler",
    },
)
