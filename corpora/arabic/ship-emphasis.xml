<?xml version="1.0" encoding="UTF-8"?>
<cesAna xmlns="http://www.xces.org/schema/2003" version="1.0.4">
  <struct type="hi" from="27" to="42"><feat name="rend" value="red"/></struct>
</cesAna>
