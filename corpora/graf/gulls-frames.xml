<?xml version="1.0" encoding="UTF-8"?>
<graph xmlns="http://www.xces.org/ns/GrAF/1.0/">
  <graphHeader>
    <dependencies>
      <dependsOn f.id="f.penn"/>
    </dependencies>
  </graphHeader>
  <node xml:id="frames-n0"/>
  <a label="predicate" ref="frames-n0">
    <fs>
      <f name="lemma" value="wave off"/>
      <f name="agr"><fs><f name="number" value="sg"/></fs></f>
    </fs>
  </a>
  <edge xml:id="frames-e0" from="frames-n0" to="penn-n9"/>
  <edge xml:id="frames-e1" from="frames-n0" to="penn-n11"/>
</graph>
