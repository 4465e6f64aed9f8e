<?xml version="1.0" encoding="UTF-8"?>
<graph xmlns="http://www.xces.org/ns/GrAF/1.0/" xmlns:so="urn:standoff:graf" so:version="1">
  <graphHeader>
    <labelsDecl>
      <labelUsage label="my &lt;person&gt;" occurs="2"/>
      <labelUsage label="verb" occurs="1"/>
      <labelUsage label="crossing" occurs="1"/>
      <labelUsage label="gap" occurs="1"/>
      <labelUsage label="same" occurs="1"/>
      <labelUsage label="chain" occurs="1"/>
      <labelUsage label="about" occurs="1"/>
    </labelsDecl>
    <dependencies>
      <dependsOn f.id="f.words"/>
    </dependencies>
    <annotationSpaces>
      <annotationSpace as.id="standoff"/>
    </annotationSpaces>
  </graphHeader>
  <region xml:id="m1-r" anchors="0 3"/>
  <node xml:id="m1">
    <link targets="m1-r"/>
  </node>
  <a label="my &lt;person&gt;" ref="m1" as="standoff">
    <fs>
      <f name="agr">
        <fs>
          <f name="number" value="sg"/>
        </fs>
      </f>
      <f name="senses">
        <vColl org="list">
          <string>one</string>
          <string>two</string>
        </vColl>
      </f>
      <f name="odd name" value="&lt;b&gt; &amp; &quot;q&quot; 'a' ]]&gt; &#9;&#10; x"/>
    </fs>
  </a>
  <region xml:id="m2-r" anchors="6 11"/>
  <region xml:id="m2-r-2" anchors="17 19"/>
  <node xml:id="m2">
    <link targets="m2-r m2-r-2"/>
  </node>
  <a label="verb" ref="m2" as="standoff"/>
  <region xml:id="m3-r" anchors="12 28"/>
  <node xml:id="m3">
    <link targets="m3-r"/>
  </node>
  <a label="crossing" ref="m3" as="standoff"/>
  <region xml:id="m4-r" anchors="38 41"/>
  <node xml:id="m4">
    <link targets="m4-r"/>
  </node>
  <a label="my &lt;person&gt;" ref="m4" as="standoff"/>
  <region xml:id="m5-r" anchors="41 41"/>
  <node xml:id="m5">
    <link targets="m5-r"/>
  </node>
  <a label="gap" ref="m5" as="standoff"/>
  <node xml:id="r1" so:kind="relation"/>
  <edge xml:id="r1-e" from="r1" to="m4"/>
  <edge xml:id="r1-e-2" from="r1" to="m1"/>
  <a label="same" ref="r1" as="standoff">
    <fs>
      <f name="sure" value="yes"/>
    </fs>
  </a>
  <node xml:id="c1" so:kind="schema"/>
  <edge xml:id="c1-e" from="c1" to="m1"/>
  <edge xml:id="c1-e-2" from="c1" to="m4"/>
  <a label="chain" ref="c1" as="standoff"/>
  <edge xml:id="r2" from="r1" to="t2"/>
  <a label="about" ref="r2" as="standoff"/>
</graph>
