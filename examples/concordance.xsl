<?xml version="1.0" encoding="UTF-8"?>
<!-- Lists each element of one name with the sentence that it stands in, a line each. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:output method="text" encoding="UTF-8"/>
  <xsl:param name="type" select="'NounChunk'"/>

  <xsl:template match="/">
    <xsl:for-each select="//*[local-name() = $type]">
      <xsl:value-of select="normalize-space()"/>
      <xsl:text>&#9;</xsl:text>
      <xsl:value-of select="normalize-space(ancestor::*[local-name() = 's'][1])"/>
      <xsl:text>&#10;</xsl:text>
    </xsl:for-each>
  </xsl:template>
</xsl:stylesheet>
