<?xml version="1.0" encoding="UTF-8"?>
<teiCorpus xmlns="http://www.tei-c.org/ns/1.0"><TEI><text><body>
  <p xml:id="p1">Stara latarnia świeci. Ona czuwa.</p>
</body></text></TEI></teiCorpus>
