<?xml version="1.0" encoding="UTF-8"?>
<!-- Rebuilds each pair of milestones as one element, with its features and its whole text. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:output method="xml" encoding="UTF-8" omit-xml-declaration="yes"/>

  <xsl:template match="/">
    <spans>
      <xsl:apply-templates select="//*[@sID]"/>
    </spans>
  </xsl:template>

  <xsl:template match="*[@sID]">
    <xsl:element name="{local-name()}">
      <xsl:copy-of select="@*[name() != 'sID']"/>
      <xsl:apply-templates select="following::node()[1]" mode="until">
        <xsl:with-param name="pair" select="@sID"/>
      </xsl:apply-templates>
    </xsl:element>
  </xsl:template>

  <!-- Walks on in document order. It enters only the elements that hold the end milestone. -->
  <xsl:template match="node()" mode="until">
    <xsl:param name="pair"/>
    <xsl:variable name="holds-end" select="boolean(descendant::*[@eID = $pair])"/>
    <xsl:if test="not(@eID = $pair)">
      <xsl:if test="not($holds-end) and (self::* or self::text())">
        <xsl:value-of select="."/>
      </xsl:if>
      <xsl:apply-templates mode="until"
          select="node()[1][$holds-end] | following::node()[1][not($holds-end)]">
        <xsl:with-param name="pair" select="$pair"/>
      </xsl:apply-templates>
    </xsl:if>
  </xsl:template>
</xsl:stylesheet>
