<?xml version="1.0" encoding="UTF-8"?>
<graph xmlns="http://www.xces.org/ns/GrAF/1.0/">
  <graphHeader/>
  <region xml:id="s-r0" anchors="0 19"/>
  <node xml:id="s-n0"><link targets="s-r0"/></node>
  <a label="s" ref="s-n0"/>
  <region xml:id="s-r1" anchors="20 58"/>
  <node xml:id="s-n1"><link targets="s-r1"/></node>
  <a label="s" ref="s-n1"/>
</graph>
