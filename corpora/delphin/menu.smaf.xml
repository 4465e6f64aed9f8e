<?xml version="1.0" encoding="UTF-8"?>
<smaf document="menu.xml" addressing="xpoint">
  <lattice init="v0" final="v3">
    <edge type="token" id="t1" cfrom="/1/1/1.0" cto="/1/1/1.4" source="v0" target="v1">Salt</edge>
    <edge type="token" id="t2" cfrom="/1/1/1.5" cto="/1/1/1.6" source="v1" target="v2">&amp;</edge>
    <edge type="token" id="t3" cfrom="//em.0" cto="/menu/dish/em/text()[1].7" source="v2" target="v3">vinegar</edge>
  </lattice>
</smaf>
