<?xml version="1.0" encoding="UTF-8"?>
<TEI xmlns="http://www.tei-c.org/ns/1.0">
  <teiHeader>
    <fileDesc>
      <titleStmt><title>Places where little is allowed</title></titleStmt>
      <publicationStmt><p>A sample, written for this project.</p></publicationStmt>
      <sourceDesc><p>Born digital.</p></sourceDesc>
    </fileDesc>
  </teiHeader>
  <text>
    <front>
      <castList>
        <castItem><role xml:id="pilot">The pilot</role></castItem>
      </castList>
    </front>
    <body>
      <div>
        <head>Soundings</head>
        <p>The <choice>
            <sic>chanel</sic>
            <corr>channel</corr>
          </choice> is <app>
            <lem>narrow</lem>
            <rdg>shallow</rdg>
          </app> and <subst>
            <del>slow</del>
            <add>swift</add>
          </subst><note>See <idno>chart 12</idno>.</note>.<!-- checked --> <s><w>Keep</w><c> </c><w><m>north</m><m>ward</m></w><pc>!</pc></s>
          <g>ſ</g><?tide high?> <formula>d = 2f</formula></p>
        <list>
          <headLabel>Mark</headLabel>
          <headItem>Depth</headItem>
          <label>Buoy</label>
          <item>Four fathoms</item>
        </list>
        <table>
          <row>
            <cell>Ebb</cell>
            <cell>Flood</cell>
          </row>
        </table>
        <sp who="#pilot">
          <speaker>Pilot</speaker>
          <p>Hard to port.</p>
          <q>Aye.</q>
        </sp>
        <lg>
          <l>The lamp is lit,</l>
          <l>the bar is crossed.</l>
        </lg>
        <egXML xmlns="http://www.tei-c.org/ns/Examples"><p>An example.</p></egXML>
      </div>
    </body>
  </text>
</TEI>
