<?xml version="1.0" encoding="UTF-8"?>
<cesAna xmlns="http://www.xces.org/schema/2003" version="1.0.4">
  <struct type="s" id="s1" from="0" to="37"/>
  <struct type="s" id="s2" from="38" to="48"/>
</cesAna>
