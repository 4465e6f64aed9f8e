<?xml version="1.0" encoding="UTF-8"?>
<cesAna xmlns="http://www.xces.org/schema/2003" version="1.0.4">
  <struct type="tok" from="0" to="4"><feat name="pos" value="VERB"/></struct>
  <struct type="tok" from="5" to="12"><feat name="pos" value="NOUN"/></struct>
  <struct type="tok" from="13" to="16"><feat name="pos" value="ADP"/></struct>
  <struct type="tok" from="17" to="22"><feat name="pos" value="NOUN"/></struct>
  <struct type="tok" from="23" to="26"><feat name="pos" value="PROPN"/></struct>
  <struct type="tok" from="27" to="29"><feat name="pos" value="ADP"/></struct>
  <struct type="tok" from="30" to="36"><feat name="pos" value="NOUN"/></struct>
  <struct type="tok" from="36" to="37"><feat name="pos" value="PUNCT"/></struct>
  <struct type="tok" from="38" to="39"><feat name="pos" value="CCONJ"/></struct>
  <struct type="tok" from="39" to="42"><feat name="pos" value="AUX"/></struct>
  <struct type="tok" from="43" to="48"><feat name="pos" value="NOUN"/></struct>
  <struct type="tok" from="48" to="50"><feat name="pos" value="PRON"/></struct>
  <struct type="tok" from="51" to="57"><feat name="pos" value="VERB"/></struct>
  <struct type="tok" from="58" to="60"><feat name="pos" value="NUM"/></struct>
  <struct type="tok" from="61" to="67"><feat name="pos" value="NOUN"/></struct>
  <struct type="tok" from="68" to="69"><feat name="pos" value="ADP"/></struct>
  <struct type="tok" from="69" to="74"><feat name="pos" value="NOUN"/></struct>
  <struct type="tok" from="75" to="82"><feat name="pos" value="NOUN"/></struct>
  <struct type="tok" from="82" to="83"><feat name="pos" value="PUNCT"/></struct>
  <struct type="tok" from="84" to="85"><feat name="pos" value="CCONJ"/></struct>
  <struct type="tok" from="85" to="88"><feat name="pos" value="VERB"/></struct>
  <struct type="tok" from="89" to="95"><feat name="pos" value="NOUN"/></struct>
  <struct type="tok" from="96" to="99"><feat name="pos" value="NOUN"/></struct>
  <struct type="tok" from="99" to="101"><feat name="pos" value="PRON"/></struct>
  <struct type="tok" from="102" to="106"><feat name="pos" value="X"/></struct>
  <struct type="tok" from="107" to="112"><feat name="pos" value="X"/></struct>
  <struct type="tok" from="113" to="114"><feat name="pos" value="ADP"/></struct>
  <struct type="tok" from="114" to="117"><feat name="pos" value="NOUN"/></struct>
  <struct type="tok" from="117" to="118"><feat name="pos" value="PRON"/></struct>
  <struct type="tok" from="119" to="121"><feat name="pos" value="ADP"/></struct>
  <struct type="tok" from="122" to="128"><feat name="pos" value="NOUN"/></struct>
  <struct type="tok" from="128" to="129"><feat name="pos" value="PUNCT"/></struct>
</cesAna>
