<?xml version="1.0" encoding="UTF-8"?>
<teiCorpus xmlns="http://www.tei-c.org/ns/1.0"><TEI><text><body>
  <seg xml:id="chain1">
    <fs type="coreference"><f name="type" fVal="ident"/></fs>
    <ptr target="ann_mentions.xml#mention1"/>
    <ptr target="ann_mentions.xml#mention2"/>
  </seg>
</body></text></TEI></teiCorpus>
