<?xml version="1.0" encoding="UTF-8"?>
<graph xmlns="http://www.xces.org/ns/GrAF/1.0/" xmlns:so="urn:standoff:graf" so:version="1">
  <graphHeader>
    <labelsDecl>
      <labelUsage label="tok" occurs="11"/>
    </labelsDecl>
    <annotationSpaces>
      <annotationSpace as.id="standoff"/>
    </annotationSpaces>
  </graphHeader>
  <region xml:id="t0-r" anchors="0 3"/>
  <node xml:id="t0">
    <link targets="t0-r"/>
  </node>
  <a label="tok" ref="t0" as="standoff">
    <fs>
      <f name="pos" value="T0"/>
    </fs>
  </a>
  <region xml:id="t1-r" anchors="4 5"/>
  <node xml:id="t1">
    <link targets="t1-r"/>
  </node>
  <a label="tok" ref="t1" as="standoff">
    <fs>
      <f name="pos" value="T1"/>
    </fs>
  </a>
  <region xml:id="t2-r" anchors="6 11"/>
  <node xml:id="t2">
    <link targets="t2-r"/>
  </node>
  <a label="tok" ref="t2" as="standoff">
    <fs>
      <f name="pos" value="T2"/>
    </fs>
  </a>
  <region xml:id="t3-r" anchors="12 16"/>
  <node xml:id="t3">
    <link targets="t3-r"/>
  </node>
  <a label="tok" ref="t3" as="standoff">
    <fs>
      <f name="pos" value="T3"/>
    </fs>
  </a>
  <region xml:id="t4-r" anchors="17 19"/>
  <node xml:id="t4">
    <link targets="t4-r"/>
  </node>
  <a label="tok" ref="t4" as="standoff">
    <fs>
      <f name="pos" value="T4"/>
    </fs>
  </a>
  <region xml:id="t5-r" anchors="20 21"/>
  <node xml:id="t5">
    <link targets="t5-r"/>
  </node>
  <a label="tok" ref="t5" as="standoff">
    <fs>
      <f name="pos" value="T5"/>
    </fs>
  </a>
  <region xml:id="t6-r" anchors="22 28"/>
  <node xml:id="t6">
    <link targets="t6-r"/>
  </node>
  <a label="tok" ref="t6" as="standoff">
    <fs>
      <f name="pos" value="T6"/>
    </fs>
  </a>
  <region xml:id="t7-r" anchors="29 32"/>
  <node xml:id="t7">
    <link targets="t7-r"/>
  </node>
  <a label="tok" ref="t7" as="standoff">
    <fs>
      <f name="pos" value="T7"/>
    </fs>
  </a>
  <region xml:id="t8-r" anchors="33 37"/>
  <node xml:id="t8">
    <link targets="t8-r"/>
  </node>
  <a label="tok" ref="t8" as="standoff">
    <fs>
      <f name="pos" value="T8"/>
    </fs>
  </a>
  <region xml:id="t9-r" anchors="38 41"/>
  <node xml:id="t9">
    <link targets="t9-r"/>
  </node>
  <a label="tok" ref="t9" as="standoff">
    <fs>
      <f name="pos" value="T9"/>
    </fs>
  </a>
  <region xml:id="t10-r" anchors="42 48"/>
  <node xml:id="t10">
    <link targets="t10-r"/>
  </node>
  <a label="tok" ref="t10" as="standoff">
    <fs>
      <f name="pos" value="T10"/>
    </fs>
  </a>
</graph>
