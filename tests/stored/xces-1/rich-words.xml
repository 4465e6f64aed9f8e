<?xml version="1.0" encoding="UTF-8"?>
<cesAna xmlns="http://www.xces.org/schema/2003" version="1.0.4">
  <struct type="tok" id="t0" from="0" to="3">
    <feat name="pos" value="T0"/>
  </struct>
  <struct type="tok" id="t1" from="4" to="5">
    <feat name="pos" value="T1"/>
  </struct>
  <struct type="tok" id="t2" from="6" to="11">
    <feat name="pos" value="T2"/>
  </struct>
  <struct type="tok" id="t3" from="12" to="16">
    <feat name="pos" value="T3"/>
  </struct>
  <struct type="tok" id="t4" from="17" to="19">
    <feat name="pos" value="T4"/>
  </struct>
  <struct type="tok" id="t5" from="20" to="21">
    <feat name="pos" value="T5"/>
  </struct>
  <struct type="tok" id="t6" from="22" to="28">
    <feat name="pos" value="T6"/>
  </struct>
  <struct type="tok" id="t7" from="29" to="32">
    <feat name="pos" value="T7"/>
  </struct>
  <struct type="tok" id="t8" from="33" to="37">
    <feat name="pos" value="T8"/>
  </struct>
  <struct type="tok" id="t9" from="38" to="41">
    <feat name="pos" value="T9"/>
  </struct>
  <struct type="tok" id="t10" from="42" to="48">
    <feat name="pos" value="T10"/>
  </struct>
</cesAna>
