<?xml version="1.0" encoding="UTF-8"?>
<cesAna xmlns="http://www.xces.org/schema/2003" version="1.0.4">
  <struct type="VG" from="29" to="33">
    <feat name="tense" value="SimPas"/>
  </struct>
  <struct type="VG" from="49" to="57">
    <feat name="tense" value="SimPas"/>
  </struct>
  <struct type="VG" from="83" to="88">
    <feat name="tense" value="SimPas"/>
  </struct>
  <struct type="VG" from="97" to="101">
    <feat name="tense" value="SimPas"/>
  </struct>
  <struct type="VG" from="114" to="125">
    <feat name="tense" value="SimPas"/>
  </struct>
</cesAna>
