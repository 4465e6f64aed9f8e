<?xml version="1.0" encoding="UTF-8"?>
<cesAna xmlns="http://www.xces.org/schema/2003" version="1.0.4">
  <struct type="cesDoc" from="0" to="127">
    <feat name="version" value="1.0.4"/>
  </struct>
  <struct type="body" from="1" to="127"/>
  <struct type="head" from="3" to="16"/>
  <struct type="p" from="19" to="89"/>
  <struct type="p" from="92" to="126"/>
</cesAna>
