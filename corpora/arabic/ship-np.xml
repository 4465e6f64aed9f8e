<?xml version="1.0" encoding="UTF-8"?>
<cesAna xmlns="http://www.xces.org/schema/2003" version="1.0.4">
  <struct type="np" from="5" to="12"/>
  <struct type="np" from="17" to="26"/>
  <struct type="np" from="30" to="36"/>
  <struct type="np" from="43" to="50"/>
  <struct type="np" from="58" to="67"/>
  <struct type="np" from="69" to="82"/>
  <struct type="np" from="75" to="82"/>
  <struct type="np" from="89" to="95"/>
  <struct type="np" from="96" to="101"/>
  <struct type="np" from="102" to="112"/>
  <struct type="np" from="114" to="118"/>
  <struct type="np" from="122" to="128"/>
</cesAna>
