<?xml version="1.0" encoding="UTF-8"?>
<teiCorpus xmlns="http://www.tei-c.org/ns/1.0"><TEI><text><body>
  <seg xml:id="morph1" corresp="ann_segmentation.xml#seg1">
    <fs type="morph">
      <f name="orth"><string>Stara</string></f>
      <f name="disamb"><fs><f name="interpretation"><string>stary:adj:sg:nom:f</string></f></fs></f>
    </fs>
  </seg>
  <seg xml:id="morph2" corresp="ann_segmentation.xml#seg2">
    <fs type="morph">
      <f name="orth"><string>latarnia</string></f>
      <f name="disamb"><fs><f name="interpretation"><string>latarnia:subst:sg:nom:f</string></f></fs></f>
    </fs>
  </seg>
  <seg xml:id="morph3" corresp="ann_segmentation.xml#seg3">
    <fs type="morph">
      <f name="orth"><string>świeci</string></f>
      <f name="disamb"><fs><f name="interpretation"><string>świecić:fin:sg:ter</string></f></fs></f>
    </fs>
  </seg>
  <seg xml:id="morph4" corresp="ann_segmentation.xml#seg4">
    <fs type="morph">
      <f name="orth"><string>.</string></f>
      <f name="disamb"><fs><f name="interpretation"><string>.:interp</string></f></fs></f>
    </fs>
  </seg>
  <seg xml:id="morph5" corresp="ann_segmentation.xml#seg5">
    <fs type="morph">
      <f name="orth"><string>Ona</string></f>
      <f name="disamb"><fs><f name="interpretation"><string>on:ppron3:sg:nom:f</string></f></fs></f>
    </fs>
  </seg>
  <seg xml:id="morph6" corresp="ann_segmentation.xml#seg6">
    <fs type="morph">
      <f name="orth"><string>czuwa</string></f>
      <f name="disamb"><fs><f name="interpretation"><string>czuwać:fin:sg:ter</string></f></fs></f>
    </fs>
  </seg>
  <seg xml:id="morph7" corresp="ann_segmentation.xml#seg7">
    <fs type="morph">
      <f name="orth"><string>.</string></f>
      <f name="disamb"><fs><f name="interpretation"><string>.:interp</string></f></fs></f>
    </fs>
  </seg>
</body></text></TEI></teiCorpus>
