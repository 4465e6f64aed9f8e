<?xml version="1.0" encoding="UTF-8"?>
<smaf document="ferry.txt">
  <text>Ferries don't wait.</text>
  <olac:olac xmlns:olac="http://www.language-archives.org/OLAC/1.0/" xmlns:dc="http://purl.org/dc/elements/1.1/">
    <dc:identifier>f1</dc:identifier>
    <dc:language>en</dc:language>
  </olac:olac>
  <lattice init="v0" final="v5" cfrom="0" cto="19">
    <edge type="token" id="t1" cfrom="0" cto="7" source="v0" target="v1">Ferries</edge>
    <edge type="token" id="t2" cfrom="8" cto="13" source="v1" target="v3"><slot name="surface">don't</slot><slot name="weight">0.2</slot></edge>
    <edge type="token" id="t3" cfrom="8" cto="10" source="v1" target="v2"><slot name="surface">do</slot><slot name="weight">0.8</slot></edge>
    <edge type="token" id="t4" cfrom="10" cto="13" source="v2" target="v3">n't</edge>
    <edge type="token" id="t5" cfrom="14" cto="18" source="v3" target="v4">wait</edge>
    <edge type="token" id="t6" cfrom="18" cto="19" source="v4" target="v5">.</edge>
    <edge type="pos" id="p1" source="v0" target="v1" deps="t1"><slot name="tag">NNS</slot></edge>
    <edge type="pos" id="p2" source="v1" target="v3" deps="t2"><slot name="tag">VBP</slot></edge>
    <edge type="pos" id="p3" source="v1" target="v2" deps="t3"><slot name="tag">VBP</slot></edge>
    <edge type="pos" id="p4" source="v2" target="v3" deps="t4"><slot name="tag">RB</slot></edge>
    <edge type="pos" id="p5" source="v3" target="v4" deps="t5"><slot name="tag">NN</slot><slot name="weight">0.3</slot></edge>
    <edge type="pos" id="p6" source="v3" target="v4" deps="t5"><slot name="tag">VB</slot><slot name="weight">0.7</slot></edge>
    <edge type="pos" id="p7" source="v4" target="v5" deps="t6"><slot name="tag">.</slot></edge>
    <edge type="morphology" id="m1" source="v0" target="v1" deps="t1">
      <fs type="noun"><f name="stem">ferry</f><f name="number"><fs type="plural"/></f></fs>
    </edge>
  </lattice>
</smaf>
