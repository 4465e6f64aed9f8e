<?xml version="1.0" encoding="UTF-8"?>
<cesAna xmlns="http://www.xces.org/schema/2003" version="1.0.4">
  <struct type="NounChunk" from="3" to="16"/>
  <struct type="NounChunk" from="19" to="28"/>
  <struct type="NounChunk" from="37" to="41"/>
  <struct type="NounChunk" from="43" to="48"/>
  <struct type="NounChunk" from="58" to="70"/>
  <struct type="NounChunk" from="76" to="82"/>
  <struct type="NounChunk" from="92" to="96"/>
  <struct type="NounChunk" from="105" to="109"/>
  <struct type="NounChunk" from="111" to="113"/>
</cesAna>
