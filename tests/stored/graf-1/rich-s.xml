<?xml version="1.0" encoding="UTF-8"?>
<graph xmlns="http://www.xces.org/ns/GrAF/1.0/" xmlns:so="urn:standoff:graf" so:version="1">
  <graphHeader>
    <labelsDecl>
      <labelUsage label="s" occurs="2"/>
    </labelsDecl>
    <annotationSpaces>
      <annotationSpace as.id="standoff"/>
    </annotationSpaces>
  </graphHeader>
  <region xml:id="s1-r" anchors="0 37"/>
  <node xml:id="s1">
    <link targets="s1-r"/>
  </node>
  <a label="s" ref="s1" as="standoff"/>
  <region xml:id="s2-r" anchors="38 48"/>
  <node xml:id="s2">
    <link targets="s2-r"/>
  </node>
  <a label="s" ref="s2" as="standoff"/>
</graph>
