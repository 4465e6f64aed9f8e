<?xml version="1.0" encoding="UTF-8"?>
<TEI xmlns="http://www.tei-c.org/ns/1.0">
  <teiHeader>
    <fileDesc>
      <titleStmt><title>Anchors and joins, as Analec has them</title></titleStmt>
      <publicationStmt><p>A sample, written for this project.</p></publicationStmt>
      <sourceDesc><p>Born digital.</p></sourceDesc>
    </fileDesc>
  </teiHeader>
  <text>
    <body>
      <p><anchor xml:id="a1"/>La barque<anchor xml:id="a2"/> dérive ; <anchor xml:id="a3"/>elle<anchor xml:id="a4"/> prend l'eau.</p>
    </body>
    <back>
      <spanGrp type="AnalecUnit" n="maillon">
        <span xml:id="m1" from="#a1" to="#a2" ana="#m1-fs"/>
        <span xml:id="m2" from="#a3" to="#a4"/>
      </spanGrp>
      <joinGrp type="AnalecRelation" n="anaphore">
        <join xml:id="r1" target="#m2 #m1"/>
      </joinGrp>
      <joinGrp type="AnalecSchema" n="chaine">
        <join xml:id="c1" target="#m1 #m2"/>
      </joinGrp>
      <fvLib>
        <fs xml:id="m1-fs"><f name="forme"><symbol value="GN"/></f></fs>
      </fvLib>
    </back>
  </text>
</TEI>
