<?xml version="1.0" encoding="UTF-8"?>
<TEI xmlns="http://www.tei-c.org/ns/1.0">
  <teiHeader>
    <fileDesc>
      <titleStmt><title>Le phare: annotations</title></titleStmt>
      <publicationStmt><p>A sample, written for this project.</p></publicationStmt>
      <sourceDesc><p>Born digital.</p></sourceDesc>
    </fileDesc>
  </teiHeader>
  <text/>
  <standOff>
    <soHeader>
      <listPrefixDef>
        <prefixDef ident="text" matchPattern="(.+)" replacementPattern="../moved/phare.xml#$1"/>
      </listPrefixDef>
    </soHeader>
    <annotations type="coreference">
      <annotationGrp type="Unit" subtype="MENTION">
        <span xml:id="m1" from="text:w_1" to="text:w_2" ana="#m1-fs"/>
        <span xml:id="m2" from="text:w_5" to="text:w_5"/>
      </annotationGrp>
      <annotationGrp type="Schema" subtype="CHAINE">
        <link xml:id="c1" target="#m1 #m2" ana="#c1-fs"/>
      </annotationGrp>
      <div type="unit-fs">
        <fs xml:id="m1-fs"><f name="REF"><string>phare</string></f></fs>
      </div>
      <div type="schema-fs">
        <fs xml:id="c1-fs"><f name="NB MAILLONS"><string>2</string></f></fs>
      </div>
    </annotations>
  </standOff>
</TEI>
