<?xml version="1.0" encoding="UTF-8"?>
<TEI xmlns="http://www.tei-c.org/ns/1.0">
<teiHeader>
  <fileDesc>
    <titleStmt><title>rich</title></titleStmt>
    <publicationStmt><p>No publication details are known.</p></publicationStmt>
    <sourceDesc><p>Converted from the annotated document rich.</p></sourceDesc>
  </fileDesc>
</teiHeader>
<text type="plain" xml:space="preserve"><body><ab><w xml:id="w1">Zoé</w> <w xml:id="w2">😀</w> <w xml:id="w3">picks</w> <w xml:id="w4">&lt;it&gt;</w> <w xml:id="w5">up</w> <w xml:id="w6">&amp;</w> <w xml:id="w7">"goes"</w> <w xml:id="w8">]]&gt;</w>	<w xml:id="w9">now.</w>
<w xml:id="w10">She</w><anchor xml:id="a41"/> <w xml:id="w11">waves.</w></ab></body></text>
<standOff type="urs" subtype="standoff-1">
  <spanGrp type="unit" n="s">
    <span xml:id="s1" type="unit" subtype="s" from="#w1" to="#w9"/>
    <span xml:id="s2" type="unit" subtype="s" from="#w10" to="#w11"/>
  </spanGrp>
  <spanGrp type="unit" n="marks">
    <span xml:id="m1" type="unit" subtype="my__person_" n="my &lt;person&gt;" from="#w1" to="#w1" ana="#m1-fs"/>
    <span xml:id="m2" type="unit" subtype="verb" target="#range(w3,w3,w5,w5)"/>
    <span xml:id="m3" type="unit" subtype="crossing" from="#w4" to="#w7"/>
    <span xml:id="m4" type="unit" subtype="my__person_" n="my &lt;person&gt;" from="#w10" to="#w10"/>
    <span xml:id="m5" type="unit" subtype="gap" from="#a41" to="#a41"/>
  </spanGrp>
  <linkGrp type="relation" n="marks">
    <link xml:id="r1" type="relation" subtype="same" target="#m4 #m1" ana="#r1-fs"/>
    <link xml:id="r2" type="relation" subtype="about" target="#r1 #t2"/>
  </linkGrp>
  <linkGrp type="schema" n="marks">
    <link xml:id="c1" type="schema" subtype="chain" target="#m1 #m4"/>
  </linkGrp>
  <spanGrp type="unit" n="words">
    <span xml:id="t0" type="unit" subtype="tok" from="#w1" to="#w1" ana="#t0-fs"/>
    <span xml:id="t1" type="unit" subtype="tok" from="#w2" to="#w2" ana="#t1-fs"/>
    <span xml:id="t2" type="unit" subtype="tok" from="#w3" to="#w3" ana="#t2-fs"/>
    <span xml:id="t3" type="unit" subtype="tok" from="#w4" to="#w4" ana="#t3-fs"/>
    <span xml:id="t4" type="unit" subtype="tok" from="#w5" to="#w5" ana="#t4-fs"/>
    <span xml:id="t5" type="unit" subtype="tok" from="#w6" to="#w6" ana="#t5-fs"/>
    <span xml:id="t6" type="unit" subtype="tok" from="#w7" to="#w7" ana="#t6-fs"/>
    <span xml:id="t7" type="unit" subtype="tok" from="#w8" to="#w8" ana="#t7-fs"/>
    <span xml:id="t8" type="unit" subtype="tok" from="#w9" to="#w9" ana="#t8-fs"/>
    <span xml:id="t9" type="unit" subtype="tok" from="#w10" to="#w10" ana="#t9-fs"/>
    <span xml:id="t10" type="unit" subtype="tok" from="#w11" to="#w11" ana="#t10-fs"/>
  </spanGrp>
  <fs type="document" n="rich"><f name="source"><string>&lt;b&gt; &amp; "q" 'a' ]]&gt; 	
 x</string></f></fs>
  <fs xml:id="m1-fs"><f name="agr"><fs><f name="number"><string>sg</string></f></fs></f><f name="senses"><vColl org="list"><string>one</string><string>two</string></vColl></f><f name="odd_name" n="odd name"><string>&lt;b&gt; &amp; "q" 'a' ]]&gt; 	
 x</string></f></fs>
  <fs xml:id="t0-fs"><f name="pos"><string>T0</string></f></fs>
  <fs xml:id="t1-fs"><f name="pos"><string>T1</string></f></fs>
  <fs xml:id="t2-fs"><f name="pos"><string>T2</string></f></fs>
  <fs xml:id="t3-fs"><f name="pos"><string>T3</string></f></fs>
  <fs xml:id="t4-fs"><f name="pos"><string>T4</string></f></fs>
  <fs xml:id="t5-fs"><f name="pos"><string>T5</string></f></fs>
  <fs xml:id="t6-fs"><f name="pos"><string>T6</string></f></fs>
  <fs xml:id="t7-fs"><f name="pos"><string>T7</string></f></fs>
  <fs xml:id="t8-fs"><f name="pos"><string>T8</string></f></fs>
  <fs xml:id="t9-fs"><f name="pos"><string>T9</string></f></fs>
  <fs xml:id="t10-fs"><f name="pos"><string>T10</string></f></fs>
  <fs xml:id="r1-fs"><f name="sure"><string>yes</string></f></fs>
</standOff>
</TEI>
