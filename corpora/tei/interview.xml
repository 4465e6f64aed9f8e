<?xml version="1.0" encoding="UTF-8"?>
<TEI xmlns="http://www.tei-c.org/ns/1.0">
  <teiHeader>
    <fileDesc>
      <titleStmt><title>An interview, annotated as in the XML-TEI-URS paper</title></titleStmt>
      <publicationStmt><p>A sample, written for this project.</p></publicationStmt>
      <sourceDesc><p>Born digital.</p></sourceDesc>
    </fileDesc>
  </teiHeader>
  <text>
    <body>
      <div type="section" xml:id="s1">
        <timeline>
          <when absolute="0.5" xml:id="t1.0"/>
          <when absolute="4.2" xml:id="t1.1"/>
        </timeline>
        <u start="#t1.0" end="#t1.1" xml:id="u1"><w xml:id="u1-w1">le</w> <w xml:id="u1-w2">phare</w> <w xml:id="u1-w3">ferme</w> <anchor synch="#t1.1" type="time"/><w xml:id="u1-w4">cette</w> <w xml:id="u1-w5">tour</w> <w xml:id="u1-w6">elle</w> <w xml:id="u1-w7">penche</w></u>
      </div>
    </body>
  </text>
  <standOff>
    <div type="coreference">
      <spanGrp type="unit">
        <span ana="#m1-fs" from="#u1-w1" to="#u1-w2" xml:id="m1"/>
        <span ana="#m2-fs" from="#u1-w4" to="#u1-w5" xml:id="m2"/>
        <span from="#u1-w6" to="#u1-w6" xml:id="m3"/>
      </spanGrp>
      <div type="unit-fs">
        <fs xml:id="m1-fs"><f name="type"><string>LOC</string></f></fs>
        <fs xml:id="m2-fs">
          <f name="type"><string>LOC</string></f>
          <f name="agreement">
            <fs><f name="number"><symbol value="sg"/></f></fs>
          </f>
        </fs>
      </div>
      <linkGrp type="relation">
        <link ana="#r1-fs" target="#m2 #m1" xml:id="r1"/>
      </linkGrp>
      <div type="relation-fs">
        <fs xml:id="r1-fs"><f name="type"><string>indirect</string></f></fs>
      </div>
      <linkGrp type="schema">
        <link target="#m1 #m2 #m3" xml:id="c1"/>
      </linkGrp>
    </div>
  </standOff>
</TEI>
