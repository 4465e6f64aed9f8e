<cesAna version="1.0.4">
  <node type="root" id="E0" ref="t3"/>
  <node type="clone" id="E2" ref="t2"/>
  <struct type="subj" id="s1" from="t3" to="E2"/>
  <struct type="s" id="s2" from="t3" to="t2"/>
  <struct type="gen" id="gen" from="t2" to="t1"/>
  <struct type="obj" id="obj" from="t3" to="t4"/>
</cesAna>
