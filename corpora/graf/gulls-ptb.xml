<?xml version="1.0" encoding="UTF-8"?>
<graph xmlns="http://www.xces.org/ns/GrAF/1.0/">
  <graphHeader>
    <dependencies>
      <dependsOn f.id="f.penn"/>
    </dependencies>
  </graphHeader>
  <node xml:id="ptb-n1"/>
  <a label="NP" ref="ptb-n1"/>
  <edge xml:id="ptb-e0" from="ptb-n1" to="penn-n0"/>
  <node xml:id="ptb-n5"/>
  <a label="Trace" ref="ptb-n5"/>
  <edge xml:id="ptb-e3" from="ptb-n5" to="ptb-n1"/>
  <node xml:id="ptb-n4"/>
  <a label="NP" ref="ptb-n4"/>
  <edge xml:id="ptb-e4" from="ptb-n4" to="ptb-n5"/>
  <node xml:id="ptb-n7"/>
  <a label="VP" ref="ptb-n7"/>
  <edge xml:id="ptb-e7" from="ptb-n7" to="penn-n3"/>
  <node xml:id="ptb-n6"/>
  <a label="VP" ref="ptb-n6"/>
  <edge xml:id="ptb-e8" from="ptb-n6" to="ptb-n7"/>
  <edge xml:id="ptb-e6" from="ptb-n6" to="penn-n2"/>
  <node xml:id="ptb-n3"/>
  <a label="S" ref="ptb-n3"/>
  <edge xml:id="ptb-e9" from="ptb-n3" to="ptb-n6"/>
  <edge xml:id="ptb-e5" from="ptb-n3" to="ptb-n4"/>
  <node xml:id="ptb-n2"/>
  <a label="VP" ref="ptb-n2"/>
  <edge xml:id="ptb-e10" from="ptb-n2" to="ptb-n3"/>
  <edge xml:id="ptb-e2" from="ptb-n2" to="penn-n1"/>
  <node xml:id="ptb-n0"/>
  <a label="S" ref="ptb-n0"/>
  <edge xml:id="ptb-e12" from="ptb-n0" to="penn-n4"/>
  <edge xml:id="ptb-e11" from="ptb-n0" to="ptb-n2"/>
  <edge xml:id="ptb-e1" from="ptb-n0" to="ptb-n1"/>
  <node xml:id="ptb-n10"/>
  <a label="NP" ref="ptb-n10"/>
  <edge xml:id="ptb-e14" from="ptb-n10" to="penn-n6"/>
  <edge xml:id="ptb-e13" from="ptb-n10" to="penn-n5"/>
  <node xml:id="ptb-n12"/>
  <a label="NP" ref="ptb-n12"/>
  <edge xml:id="ptb-e17" from="ptb-n12" to="penn-n8"/>
  <node xml:id="ptb-n11"/>
  <a label="PP" ref="ptb-n11"/>
  <edge xml:id="ptb-e18" from="ptb-n11" to="ptb-n12"/>
  <edge xml:id="ptb-e16" from="ptb-n11" to="penn-n7"/>
  <node xml:id="ptb-n9"/>
  <a label="NP" ref="ptb-n9"/>
  <edge xml:id="ptb-e19" from="ptb-n9" to="ptb-n11"/>
  <edge xml:id="ptb-e15" from="ptb-n9" to="ptb-n10"/>
  <node xml:id="ptb-n14"/>
  <a label="NP" ref="ptb-n14"/>
  <edge xml:id="ptb-e22" from="ptb-n14" to="penn-n10"/>
  <node xml:id="ptb-n15"/>
  <a label="PRT" ref="ptb-n15"/>
  <edge xml:id="ptb-e24" from="ptb-n15" to="penn-n11"/>
  <node xml:id="ptb-n13"/>
  <a label="VP" ref="ptb-n13"/>
  <edge xml:id="ptb-e25" from="ptb-n13" to="ptb-n15"/>
  <edge xml:id="ptb-e23" from="ptb-n13" to="ptb-n14"/>
  <edge xml:id="ptb-e21" from="ptb-n13" to="penn-n9"/>
  <node xml:id="ptb-n8"/>
  <a label="S" ref="ptb-n8"/>
  <edge xml:id="ptb-e27" from="ptb-n8" to="penn-n12"/>
  <edge xml:id="ptb-e26" from="ptb-n8" to="ptb-n13"/>
  <edge xml:id="ptb-e20" from="ptb-n8" to="ptb-n9"/>
</graph>
