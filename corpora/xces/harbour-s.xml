<?xml version="1.0" encoding="UTF-8"?>
<cesAna xmlns="http://www.xces.org/schema/2003" version="1.0.4">
  <struct type="s" from="3" to="16"/>
  <struct type="s" from="19" to="42"/>
  <struct type="s" from="43" to="89"/>
  <struct type="s" from="92" to="110"/>
  <struct type="s" from="111" to="126"/>
</cesAna>
