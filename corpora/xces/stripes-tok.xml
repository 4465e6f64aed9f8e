<cesAna version="1.0.4">
  <struct type="tok" id="t1" from="0" to="2"/>
  <struct type="tok" id="t2" from="3" to="6"/>
  <struct type="tok" id="t3" from="7" to="10"/>
  <struct type="tok" id="t4" from="11" to="18"/>
</cesAna>
