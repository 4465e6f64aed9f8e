<?xml version="1.0" encoding="UTF-8"?>
<cesAna xmlns="http://www.xces.org/schema/2003" version="1.0.4">
  <struct type="tok" from="3" to="10">
    <feat name="base" value="harbour"/>
    <feat name="msd" value="NN"/>
  </struct>
  <struct type="tok" from="11" to="16">
    <feat name="base" value="note"/>
    <feat name="msd" value="NNS"/>
  </struct>
  <struct type="tok" from="19" to="22">
    <feat name="base" value="the"/>
    <feat name="msd" value="DT"/>
  </struct>
  <struct type="tok" from="23" to="28">
    <feat name="base" value="ferry"/>
    <feat name="msd" value="NN"/>
  </struct>
  <struct type="tok" from="29" to="33">
    <feat name="base" value="leave"/>
    <feat name="msd" value="VBD"/>
  </struct>
  <struct type="tok" from="34" to="36">
    <feat name="base" value="at"/>
    <feat name="msd" value="IN"/>
  </struct>
  <struct type="tok" from="37" to="41">
    <feat name="base" value="dawn"/>
    <feat name="msd" value="NN"/>
  </struct>
  <struct type="tok" from="41" to="42">
    <feat name="base" value="."/>
    <feat name="msd" value="."/>
  </struct>
  <struct type="tok" from="43" to="48">
    <feat name="base" value="gull"/>
    <feat name="msd" value="NNS"/>
  </struct>
  <struct type="tok" from="49" to="57">
    <feat name="base" value="follow"/>
    <feat name="msd" value="VBD"/>
  </struct>
  <struct type="tok" from="58" to="61">
    <feat name="base" value="the"/>
    <feat name="msd" value="DT"/>
  </struct>
  <struct type="tok" from="62" to="65">
    <feat name="base" value="old"/>
    <feat name="msd" value="JJ"/>
  </struct>
  <struct type="tok" from="66" to="70">
    <feat name="base" value="boat"/>
    <feat name="msd" value="NN"/>
  </struct>
  <struct type="tok" from="70" to="71">
    <feat name="base" value=","/>
    <feat name="msd" value=","/>
  </struct>
  <struct type="tok" from="72" to="75">
    <feat name="base" value="and"/>
    <feat name="msd" value="CC"/>
  </struct>
  <struct type="tok" from="76" to="82">
    <feat name="base" value="nobody"/>
    <feat name="msd" value="NN"/>
  </struct>
  <struct type="tok" from="83" to="88">
    <feat name="base" value="wave"/>
    <feat name="msd" value="VBD"/>
  </struct>
  <struct type="tok" from="88" to="89">
    <feat name="base" value="."/>
    <feat name="msd" value="."/>
  </struct>
  <struct type="tok" from="92" to="96">
    <feat name="base" value="rain"/>
    <feat name="msd" value="NN"/>
  </struct>
  <struct type="tok" from="97" to="101">
    <feat name="base" value="come"/>
    <feat name="msd" value="VBD"/>
  </struct>
  <struct type="tok" from="102" to="104">
    <feat name="base" value="at"/>
    <feat name="msd" value="IN"/>
  </struct>
  <struct type="tok" from="105" to="109">
    <feat name="base" value="noon"/>
    <feat name="msd" value="NN"/>
  </struct>
  <struct type="tok" from="109" to="110">
    <feat name="base" value="."/>
    <feat name="msd" value="."/>
  </struct>
  <struct type="tok" from="111" to="113">
    <feat name="base" value="we"/>
    <feat name="msd" value="PRP"/>
  </struct>
  <struct type="tok" from="114" to="117">
    <feat name="base" value="do"/>
    <feat name="msd" value="VBD"/>
  </struct>
  <struct type="tok" from="117" to="120">
    <feat name="base" value="not"/>
    <feat name="msd" value="RB"/>
  </struct>
  <struct type="tok" from="121" to="125">
    <feat name="base" value="mind"/>
    <feat name="msd" value="VB"/>
  </struct>
  <struct type="tok" from="125" to="126">
    <feat name="base" value="."/>
    <feat name="msd" value="."/>
  </struct>
</cesAna>
