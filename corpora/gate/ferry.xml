<?xml version="1.0" encoding="UTF-8"?>
<GateDocument version="3">
<GateDocumentFeatures>
<Feature>
  <Name className="java.lang.String">topic</Name>
  <Value className="java.lang.String">travel</Value>
</Feature>
</GateDocumentFeatures>
<TextWithNodes><Node id="0"/>Ferries<Node id="7"/> 🚢 <Node id="11"/>leave<Node id="16"/> <Node id="17"/>Tromsø<Node id="23"/>.<Node id="24"/></TextWithNodes>
<AnnotationSet>
<Annotation Id="1" Type="Token" StartNode="0" EndNode="7">
<Feature>
  <Name className="java.lang.String">category</Name>
  <Value className="java.lang.String">NNS</Value>
</Feature>
</Annotation>
<Annotation Id="2" Type="Token" StartNode="11" EndNode="16">
<Feature>
  <Name className="java.lang.String">category</Name>
  <Value className="java.lang.String">VBP</Value>
</Feature>
</Annotation>
<Annotation Id="3" Type="Token" StartNode="17" EndNode="23">
<Feature>
  <Name className="java.lang.String">category</Name>
  <Value className="java.lang.String">NNP</Value>
</Feature>
</Annotation>
<Annotation Id="4" Type="Sentence" StartNode="0" EndNode="24"/>
</AnnotationSet>
<AnnotationSet Name="places">
<Annotation Id="5" Type="Location" StartNode="17" EndNode="23">
<Feature>
  <Name className="java.lang.String">kinds</Name>
  <Value className="gate.corpora.ObjectWrapper"><![CDATA[<?xml version='1.1'?><gate.corpora.ObjectWrapper><value class="list"><string>city</string><string>port</string></value></gate.corpora.ObjectWrapper>]]></Value>
</Feature>
</Annotation>
</AnnotationSet>
<RelationSet>
<Relation Id="6" Type="subject" Members="2;1">
<UserData></UserData>
</Relation>
</RelationSet>
</GateDocument>
