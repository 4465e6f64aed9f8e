<?xml version="1.0" encoding="UTF-8"?>
<TEI xmlns="http://www.tei-c.org/ns/1.0">
  <teiHeader>
    <fileDesc>
      <titleStmt><title>A letter from the coast</title></titleStmt>
      <publicationStmt><p>A sample, written for this project.</p></publicationStmt>
      <sourceDesc><p>Born digital.</p></sourceDesc>
    </fileDesc>
  </teiHeader>
  <text><body><p>We reached <hi rend="italic">Port</hi> Ellen<note>On Islay.</note> on Monday.<lb/> The har<pb n="2"/>bourmaster sails for Oban.</p></body></text>
</TEI>
