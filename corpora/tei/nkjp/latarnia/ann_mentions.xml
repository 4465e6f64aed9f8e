<?xml version="1.0" encoding="UTF-8"?>
<teiCorpus xmlns="http://www.tei-c.org/ns/1.0"><TEI><text><body>
  <seg xml:id="mention1">
    <fs type="mention"><f name="semh" fVal="ann_morphosyntax.xml#morph2"/></fs>
    <ptr target="ann_morphosyntax.xml#morph1"/>
    <ptr target="ann_morphosyntax.xml#morph2"/>
  </seg>
  <seg xml:id="mention2">
    <fs type="mention"/>
    <ptr target="ann_morphosyntax.xml#morph5"/>
  </seg>
</body></text></TEI></teiCorpus>
