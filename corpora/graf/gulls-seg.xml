<?xml version="1.0" encoding="UTF-8"?>
<graph xmlns="http://www.xces.org/ns/GrAF/1.0/">
  <graphHeader/>
  <region xml:id="seg-r0" anchors="0 5"/>
  <region xml:id="seg-r1" anchors="6 10"/>
  <region xml:id="seg-r2" anchors="11 13"/>
  <region xml:id="seg-r3" anchors="14 18"/>
  <region xml:id="seg-r4" anchors="18 19"/>
  <region xml:id="seg-r5" anchors="20 23"/>
  <region xml:id="seg-r6" anchors="24 30"/>
  <region xml:id="seg-r7" anchors="31 33"/>
  <region xml:id="seg-r8" anchors="34 37"/>
  <region xml:id="seg-r9" anchors="38 42"/>
  <region xml:id="seg-r10" anchors="43 48"/>
  <region xml:id="seg-r11" anchors="49 53"/>
  <region xml:id="seg-r12" anchors="54 57"/>
  <region xml:id="seg-r13" anchors="57 58"/>
</graph>
