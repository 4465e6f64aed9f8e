<?xml version="1.0" encoding="UTF-8"?>
<cesAna xmlns="http://www.xces.org/schema/2003" version="1.0.4">
  <struct type="hi" from="37" to="48">
    <feat name="rend" value="italic"/>
  </struct>
</cesAna>
