"""Writes an XML primary back as its file spelt it, with nothing but insertions.

pieces    cuts the file into tags, text and references
copier    goes through those in step with the events, and puts what is new between them
recoding  what becomes of a file that is not UTF-8
handler   the output `xml` for such a primary
"""
