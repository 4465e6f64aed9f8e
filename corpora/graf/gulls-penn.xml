<?xml version="1.0" encoding="UTF-8"?>
<graph xmlns="http://www.xces.org/ns/GrAF/1.0/">
  <graphHeader>
    <dependencies>
      <dependsOn f.id="f.seg"/>
    </dependencies>
  </graphHeader>
  <node xml:id="penn-n0"><link targets="seg-r0"/></node>
  <a label="tok" ref="penn-n0"><fs><f name="msd" value="NNS"/></fs></a>
  <node xml:id="penn-n1"><link targets="seg-r1"/></node>
  <a label="tok" ref="penn-n1"><fs><f name="msd" value="VBP"/></fs></a>
  <node xml:id="penn-n2"><link targets="seg-r2"/></node>
  <a label="tok" ref="penn-n2"><fs><f name="msd" value="TO"/></fs></a>
  <node xml:id="penn-n3"><link targets="seg-r3"/></node>
  <a label="tok" ref="penn-n3"><fs><f name="msd" value="VB"/></fs></a>
  <node xml:id="penn-n4"><link targets="seg-r4"/></node>
  <a label="tok" ref="penn-n4"><fs><f name="msd" value="."/></fs></a>
  <node xml:id="penn-n5"><link targets="seg-r5"/></node>
  <a label="tok" ref="penn-n5"><fs><f name="msd" value="DT"/></fs></a>
  <node xml:id="penn-n6"><link targets="seg-r6"/></node>
  <a label="tok" ref="penn-n6"><fs><f name="msd" value="NN"/></fs></a>
  <node xml:id="penn-n7"><link targets="seg-r7"/></node>
  <a label="tok" ref="penn-n7"><fs><f name="msd" value="IN"/></fs></a>
  <node xml:id="penn-n8"><link targets="seg-r8 seg-r9"/></node>
  <a label="tok" ref="penn-n8"><fs><f name="msd" value="NNP"/></fs></a>
  <node xml:id="penn-n9"><link targets="seg-r10"/></node>
  <a label="tok" ref="penn-n9"><fs><f name="msd" value="VBZ"/></fs></a>
  <node xml:id="penn-n10"><link targets="seg-r11"/></node>
  <a label="tok" ref="penn-n10"><fs><f name="msd" value="PRP"/></fs></a>
  <node xml:id="penn-n11"><link targets="seg-r12"/></node>
  <a label="tok" ref="penn-n11"><fs><f name="msd" value="RP"/></fs></a>
  <node xml:id="penn-n12"><link targets="seg-r13"/></node>
  <a label="tok" ref="penn-n12"><fs><f name="msd" value="."/></fs></a>
</graph>
