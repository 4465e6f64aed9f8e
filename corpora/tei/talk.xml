<?xml version="1.0" encoding="UTF-8"?>
<TEI xmlns="http://www.tei-c.org/ns/1.0">
  <teiHeader>
    <fileDesc>
      <titleStmt><title>Two speakers at once</title></titleStmt>
      <publicationStmt><p>A sample, written for this project.</p></publicationStmt>
      <sourceDesc><p>Born digital.</p></sourceDesc>
    </fileDesc>
  </teiHeader>
  <text>
    <timeline unit="s">
      <when xml:id="T0"/>
      <when xml:id="T1" interval="1.0" since="#T0"/>
      <when xml:id="T2" interval="1.4" since="#T0"/>
      <when xml:id="T3" interval="2.5" since="#T0"/>
    </timeline>
    <body>
      <annotationBlock start="#T0" end="#T2">
        <u>is the tide <anchor synch="#T1"/>turning</u>
        <spanGrp type="prosody"><span from="#T1" to="#T2">rising</span></spanGrp>
      </annotationBlock>
      <annotationBlock start="#T1" end="#T3">
        <u>not yet<anchor synch="#T2"/> it isn't</u>
        <spanGrp type="prosody"><span from="T1" to="T2">loud</span></spanGrp>
      </annotationBlock>
    </body>
  </text>
</TEI>
