<?xml version="1.0" encoding="UTF-8"?>
<cesAna xmlns="http://www.xces.org/schema/2003" version="1.0.4">
  <struct type="my &lt;person&gt;" id="m1" from="0" to="3">
    <feat name="agr" kind="structure">
      <feat name="number" value="sg"/>
    </feat>
    <feat name="senses" kind="list">
      <feat value="one"/>
      <feat value="two"/>
    </feat>
    <feat name="odd name" value="&lt;b&gt; &amp; &quot;q&quot; 'a' ]]&gt; &#9;&#10; x"/>
  </struct>
  <struct type="verb" id="m2" from="6" to="19" fragments="6-11 17-19"/>
  <struct type="crossing" id="m3" from="12" to="28"/>
  <struct type="my &lt;person&gt;" id="m4" from="38" to="41"/>
  <struct type="gap" id="m5" from="41" to="41"/>
  <struct type="same" id="r1" from="m4" to="m1">
    <feat name="sure" value="yes"/>
  </struct>
  <struct type="chain" id="c1" kind="schema" targets="m1 m4"/>
  <struct type="about" id="r2" from="r1" to="t2"/>
</cesAna>
