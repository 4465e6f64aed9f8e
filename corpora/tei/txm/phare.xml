<?xml version="1.0" encoding="UTF-8"?>
<TEI xmlns="http://www.tei-c.org/ns/1.0" xmlns:txm="http://textometrie.org/1.0">
  <teiHeader>
    <fileDesc>
      <titleStmt><title>Le phare</title></titleStmt>
      <publicationStmt><p>A sample, written for this project.</p></publicationStmt>
      <sourceDesc><p>Born digital.</p></sourceDesc>
    </fileDesc>
  </teiHeader>
  <text xml:id="phare">
    <s n="1">
      <w xml:id="w_1" n="1">
        <txm:form>Le</txm:form>
        <txm:ana resp="#txm" type="#frpos">DET</txm:ana>
        <txm:ana resp="#txm" type="#frlemma">le</txm:ana>
      </w>
      <w xml:id="w_2" n="2">
        <txm:form>phare</txm:form>
        <txm:ana resp="#txm" type="#frpos">NOM</txm:ana>
        <txm:ana resp="#txm" type="#frlemma">phare</txm:ana>
      </w>
      <w xml:id="w_3" n="3">
        <txm:form>veille</txm:form>
        <txm:ana resp="#txm" type="#frpos">VER</txm:ana>
        <txm:ana resp="#txm" type="#frlemma">veiller</txm:ana>
      </w>
      <w xml:id="w_4" n="4">
        <txm:form>.</txm:form>
        <txm:ana resp="#txm" type="#frpos">SENT</txm:ana>
        <txm:ana resp="#txm" type="#frlemma">.</txm:ana>
      </w>
    </s>
    <lb n="2"/>
    <s n="2">
      <w xml:id="w_5" n="5">
        <txm:form>Il</txm:form>
        <txm:ana resp="#txm" type="#frpos">PRO</txm:ana>
        <txm:ana resp="#txm" type="#frlemma">il</txm:ana>
      </w>
      <w xml:id="w_6" n="6">
        <txm:form>tourne</txm:form>
        <txm:ana resp="#txm" type="#frpos">VER</txm:ana>
        <txm:ana resp="#txm" type="#frlemma">tourner</txm:ana>
      </w>
    </s>
  </text>
</TEI>
