<?xml version="1.0" encoding="UTF-8"?>
<teiCorpus xmlns="http://www.tei-c.org/ns/1.0"><TEI><text><body>
  <p corresp="text.xml#p1">
    <s xml:id="s1">
      <seg xml:id="seg1" corresp="text.xml#string-range(p1,0,5)"/>
      <seg xml:id="seg2" corresp="text.xml#string-range(p1,6,8)"/>
      <seg xml:id="seg3" corresp="text.xml#string-range(p1,15,6)"/>
      <seg xml:id="seg4" corresp="text.xml#string-range(p1,21,1)"/>
    </s>
    <s xml:id="s2">
      <seg xml:id="seg5" corresp="text.xml#string-range(p1,23,3)"/>
      <seg xml:id="seg6" corresp="text.xml#string-range(p1,27,5)"/>
      <seg xml:id="seg7" corresp="text.xml#string-range(p1,32,1)"/>
    </s>
  </p>
</body></text></TEI></teiCorpus>
