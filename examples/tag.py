"""Tag a text with spaCy, and print its tokens, sentences and names as JSON.

Usage: python tag.py MODEL TEXT_FILE [PLACE...]

MODEL is a trained pipeline such as en_core_web_sm, or blank:en, which needs no download.
Each PLACE is found as a name, whether the model knows it or not.
"""

import json
import sys
from pathlib import Path

import spacy

model, text_file, *places = sys.argv[1:]
nlp = spacy.load(model)
if not nlp.has_pipe("parser"):
    nlp.add_pipe("sentencizer")
if places:
    ruler = nlp.add_pipe("entity_ruler", config={"overwrite_ents": True})
    ruler.add_patterns([{"label": "GPE", "pattern": place} for place in places])
print(json.dumps(nlp(Path(text_file).read_text(encoding="utf-8")).to_json()))
