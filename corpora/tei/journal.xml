<?xml version="1.0" encoding="UTF-8"?>
<?xml-model href="tei_all.rng" type="application/xml"?>
<TEI xmlns="http://www.tei-c.org/ns/1.0">
  <teiHeader>
    <fileDesc>
      <titleStmt><title>A ferry journal</title></titleStmt>
      <publicationStmt><p>A made-up sample.</p></publicationStmt>
      <sourceDesc><p>No source.</p></sourceDesc>
    </fileDesc>
  </teiHeader>
  <text>
    <body>
      <p rend='first'>We reached <hi>Port</hi> Ellen<note>It is on Islay.</note> in<lb/>the
        rain. The har-<lb break="no"/>bour <choice><abbr>wd</abbr><expan>would</expan></choice>
        not hold <del>us</del> the boat.</p>
      <lg>
        <l>The caf&#xE9; at Oban</l>
        <l>was shut.</l>
      </lg>
    </body>
  </text>
</TEI>
