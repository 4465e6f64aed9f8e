"""The outputs by name."""

from standoff.plugins import Registry

HANDLERS = Registry(
    "standoff.handlers",
    "output",
    {
        "xml": "standoff.handlers.xml:XmlHandler",
        "tei": "standoff.handlers.tei:TeiHandler",
        "urs": "standoff.handlers.tei:UrsHandler",
        "tagged": "standoff.handlers.tagged:TaggedHandler",
        "wordsmith": "standoff.handlers.tagged:WordSmithHandler",
        "conll": "standoff.handlers.conll:ConllHandler",
        "conllu": "standoff.handlers.conllu:ConlluHandler",
        "text": "standoff.handlers.text:TextHandler",
        "html": "standoff.handlers.html:HtmlHandler",
    },
)
