<?xml version="1.0" encoding="UTF-8"?>
<pet-input-chart>
  <w id="w1" cstart="1" cend="2"><surface>We</surface><pos tag="PRP"/></w>
  <w id="w2" cstart="4" cend="8"><surface>don't</surface><pos tag="VBP"/></w>
  <w id="w3" cstart="10" cend="13">
    <surface>sail</surface>
    <path num="1"/>
    <pos tag="VB" prio="0.9"/>
    <pos tag="NN" prio="0.1"/>
    <typeinfo id="i1"><stem>sail</stem><infl name="$base_rule"/></typeinfo>
  </w>
  <w id="w4" cstart="15" cend="16"><surface>to</surface><pos tag="TO"/></w>
  <w id="w5" cstart="18" cend="21"><surface>Port</surface><pos tag="NNP"/></w>
  <w id="w6" cstart="23" cend="27"><surface>Ellen</surface><pos tag="NNP"/></w>
  <w id="w7" cstart="28" cend="28" constant="yes"><surface>.</surface><pos tag="."/></w>
  <ne id="n1" prio="0.95">
    <ref dtr="w5"/>
    <ref dtr="w6"/>
    <typeinfo id="i2" baseform="no"><stem>$place</stem><fsmod path="CARG" value="Port Ellen"/></typeinfo>
  </ne>
</pet-input-chart>
