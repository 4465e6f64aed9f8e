"""The reading text of an XML primary: what a person would read aloud, and a tagger can take.

vocabularies  what the elements of TEI, JATS and XHTML mean for it
builder       walks the markup, and decides what is read, and in which order
typesetter    puts the words one after another, with a space or a line end where one is due
map           offsets in the reading text to those in the string value, and back
primary       the reading text as a primary, and a document's way back into its edition
"""
