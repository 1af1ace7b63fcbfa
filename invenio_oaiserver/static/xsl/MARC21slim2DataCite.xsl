<?xml version="1.0" encoding="UTF-8"?>
<!-- One MARCXML record to DataCite kernel 4. The result is empty unless the record has what
     DataCite requires: a DOI, a creator, a title, a publisher and a year. -->
<xsl:stylesheet version="1.0"
    xmlns="http://datacite.org/schema/kernel-4"
    xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:m="http://www.loc.gov/MARC21/slim"
    xmlns:re="http://exslt.org/regular-expressions"
    xmlns:str="http://exslt.org/strings"
    xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
    exclude-result-prefixes="m re str">

  <xsl:import href="MARC21slimUtils.xsl"/>
  <xsl:output method="xml" encoding="UTF-8"/>

  <!-- MARC's codes for the most usual languages, each with its tag. Any other code is passed on. -->
  <xsl:variable name="tags" select="'ara=ar chi=zh cze=cs dan=da dut=nl eng=en fin=fi fre=fr ger=de gre=el heb=he hin=hi hun=hu ita=it
      jpn=ja kor=ko lat=la nor=no pol=pl por=pt rus=ru spa=es swe=sv tur=tr ukr=uk alb=sq arm=hy baq=eu bur=my geo=ka ice=is mac=mk mao=mi
      may=ms per=fa rum=ro slo=sk tib=bo wel=cy'"/>

  <xsl:template match="/m:record">
    <!-- In 856, a second indicator of 2 links to another resource, and so to another's DOI. -->
    <xsl:variable name="doi" select="(key('tag', '024')[*[@code = '2'][. = 'doi' or . = 'DOI']]/*[@code = 'a']
        | key('tag', '856')[@ind2 != '2']/*[@code = 'u'][contains(., 'doi.org/10.')])
        [re:test(., '10\.[0-9.]{4,}(/|%2[Ff])\S')][1]"/>
    <xsl:if test="$doi and not(contains('uvxyz', substring(m:leader, 7, 1)))">
      <xsl:call-template name="resource">
        <xsl:with-param name="doi">
          <xsl:variable name="written" select="concat('10.', substring-after(normalize-space($doi), '10.'))"/>
          <!-- Only escapes of printable ASCII are decoded, as others may give what XML forbids. -->
          <xsl:choose>
            <xsl:when test="contains($doi, 'doi.org/') and not(re:test($written, '%(?![2-7][0-9A-Fa-f])'))">
              <xsl:value-of select="str:decode-uri($written)"/>
            </xsl:when>
            <xsl:otherwise><xsl:value-of select="$written"/></xsl:otherwise>
          </xsl:choose>
        </xsl:with-param>
      </xsl:call-template>
    </xsl:if>
  </xsl:template>

  <xsl:template name="resource">
    <xsl:param name="doi"/>
    <xsl:variable name="fixed" select="string(key('tag', '008'))"/>
    <xsl:variable name="names" select="(key('tag', '100') | key('tag', '110') | key('tag', '111') | key('tag', '700') |
        key('tag', '710') | key('tag', '711') | key('tag', '720'))
        [@tag != '880' or starts-with(*[@code = '6'], '1') and not(../*[starts-with(@tag, '1')])][*[@code = 'a'][re:test(., '\w')]]
        [@tag &lt; 700 or @tag = '880' or not(*/@code = 't' or *[@code = 'a'] = key('tag', '100')/*[@code = 'a'])]"/>
    <xsl:variable name="verdicts">
      <xsl:for-each select="$names"><xsl:value-of select="concat(' ', generate-id(), '=')"/><xsl:call-template name="is-creator"/></xsl:for-each>
    </xsl:variable>
    <xsl:variable name="authors" select="$names[contains($verdicts, concat(' ', generate-id(), '=yes'))]"/>
    <!-- With no author, the editors or the issuing body stand as creators. -->
    <xsl:variable name="creators" select="$authors | $names[not($authors)][not(*[@code = 'e'] = 'contributor')]"/>
    <xsl:variable name="contributors" select="$names[count(. | $creators) > count($creators)]"/>
    <xsl:variable name="titles" select="(key('tag', '245') | key('tag', '246'))[*[contains('abfgknps', @code)][normalize-space()]]"/>
    <xsl:variable name="imprints" select="key('tag', '260') | key('tag', '264')[not(@ind2 > 1)]"/>
    <xsl:variable name="publisher" select="($imprints/*[@code = 'b'][re:test(., '\w')])[1]"/>
    <xsl:variable name="dates">
      <xsl:if test="substring($fixed, 8, 4) != '9999'"><xsl:value-of select="substring($fixed, 8, 4)"/></xsl:if>
      <!-- A year in brackets corrects the one before it. -->
      <xsl:for-each select="$imprints/*[@code = 'c']"><xsl:value-of select="concat(' ', substring-after(., '['), ' ', .)"/></xsl:for-each>
    </xsl:variable>
    <xsl:variable name="year" select="string(re:match(string($dates), '(?:1[0-9]|20)[0-9]{2}'))"/>

    <xsl:if test="$creators and $titles and $publisher and $year">
      <resource xsi:schemaLocation="http://datacite.org/schema/kernel-4 http://schema.datacite.org/meta/kernel-4/metadata.xsd">
        <identifier identifierType="DOI"><xsl:value-of select="$doi"/></identifier>
        <creators>
          <xsl:for-each select="$creators">
            <creator><creatorName><xsl:call-template name="typed-name"/></creatorName><xsl:call-template name="orcid"/></creator>
          </xsl:for-each>
        </creators>
        <titles>
          <xsl:for-each select="$titles">
            <xsl:sort select="substring(concat(self::*[@tag = '880']/*[@code = '6'], @tag), 1, 3)"/>
            <title>
              <xsl:if test="position() > 1"><xsl:attribute name="titleType">AlternativeTitle</xsl:attribute></xsl:if>
              <xsl:call-template name="title"/>
            </title>
          </xsl:for-each>
        </titles>
        <publisher><xsl:apply-templates mode="phrase" select="$publisher"/></publisher>
        <publicationYear><xsl:value-of select="$year"/></publicationYear>
        <resourceType>
          <xsl:attribute name="resourceTypeGeneral"><xsl:call-template name="general-type"/></xsl:attribute>
          <xsl:apply-templates mode="phrase" select="(key('tag', '655')/*[@code = 'a'])[1]"/>
        </resourceType>
        <xsl:if test="$contributors">
          <contributors>
            <xsl:for-each select="$contributors">
              <contributor contributorType="Other">
                <xsl:if test="*[contains('ej4', @code)][re:test(., '^(.*/)?edt|^editor|^eds?\b', 'i')]">
                  <xsl:attribute name="contributorType">Editor</xsl:attribute>
                </xsl:if>
                <xsl:if test="*[contains('ej4', @code)][re:test(., '^(.*/)?trl|^translator|^tr\b', 'i')]">
                  <xsl:attribute name="contributorType">Translator</xsl:attribute>
                </xsl:if>
                <contributorName><xsl:call-template name="typed-name"/></contributorName>
                <xsl:call-template name="orcid"/>
              </contributor>
            </xsl:for-each>
          </contributors>
        </xsl:if>
        <xsl:for-each select="(key('tag', '008')[re:test(substring(., 36, 3), '^[a-z]{3}$')]
            | (key('tag', '041') | key('tag', '546'))/*[@code = 'a'][re:test(., '^[a-z]{2,3}(-[A-Za-z0-9]{1,8})*$') or ../@tag = '041' and re:test(., '^([a-z]{3})+$')])[1]">
          <xsl:variable name="code">
            <xsl:choose>
              <xsl:when test="@tag"><xsl:value-of select="substring(., 36, 3)"/></xsl:when>
              <xsl:when test="contains(., '-')"><xsl:value-of select="."/></xsl:when>
              <xsl:otherwise><xsl:value-of select="substring(., 1, 3)"/></xsl:otherwise>
            </xsl:choose>
          </xsl:variable>
          <xsl:variable name="tag" select="substring(substring-after(concat(' ', $tags), concat(' ', $code, '=')), 1, 2)"/>
          <language><xsl:value-of select="$tag"/><xsl:if test="not($tag)"><xsl:value-of select="$code"/></xsl:if></language>
        </xsl:for-each>
        <xsl:call-template name="optional-lists"/>
      </resource>
    </xsl:if>
  </xsl:template>

  <xsl:template name="optional-lists">
    <xsl:variable name="subjects" select="(key('tag', '600') | key('tag', '610') | key('tag', '611') | key('tag', '630') |
        key('tag', '648') | key('tag', '650') | key('tag', '651') | key('tag', '653'))[*/@code = 'a']"/>
    <xsl:if test="$subjects">
      <subjects>
        <xsl:for-each select="$subjects">
          <subject>
            <xsl:if test="@ind2 = '0' and @tag != '653'"><xsl:attribute name="subjectScheme">lcsh</xsl:attribute></xsl:if>
            <xsl:for-each select="*[@code = '2']"><xsl:attribute name="subjectScheme"><xsl:value-of select="."/></xsl:attribute></xsl:for-each>
            <xsl:apply-templates mode="heading" select="*[contains('abcdnpqtvxyz', @code)]"/>
          </subject>
        </xsl:for-each>
      </subjects>
    </xsl:if>

    <xsl:variable name="numbers" select="key('tag', '020')/*[@code = 'a']
        | key('tag', '856')[@ind2 != '2']/*[@code = 'u'][not(contains(., 'doi.org/10.'))]"/>
    <xsl:if test="$numbers">
      <alternateIdentifiers>
        <xsl:for-each select="$numbers[@code = 'a']">
          <alternateIdentifier alternateIdentifierType="ISBN"><xsl:call-template name="isbn"/></alternateIdentifier>
        </xsl:for-each>
        <xsl:for-each select="$numbers[@code = 'u']">
          <alternateIdentifier alternateIdentifierType="URL"><xsl:value-of select="normalize-space()"/></alternateIdentifier>
        </xsl:for-each>
      </alternateIdentifiers>
    </xsl:if>

    <xsl:variable name="hosts" select="(key('tag', '490') | key('tag', '773') | key('tag', '830'))/*[@code = 'x']"/>
    <xsl:if test="$hosts">
      <relatedIdentifiers>
        <xsl:for-each select="$hosts">
          <relatedIdentifier relatedIdentifierType="ISSN" relationType="IsPartOf"><xsl:call-template name="trimmed"/></relatedIdentifier>
        </xsl:for-each>
      </relatedIdentifiers>
    </xsl:if>

    <xsl:for-each select="key('tag', '300')[*/@code = 'a'][1]">
      <sizes><size><xsl:apply-templates mode="phrase" select="*[@code = 'a']"/></size></sizes>
    </xsl:for-each>
    <xsl:if test="key('tag', '856')/*[@code = 'q']">
      <formats>
        <xsl:for-each select="key('tag', '856')/*[@code = 'q']">
          <format><xsl:value-of select="normalize-space()"/></format>
        </xsl:for-each>
      </formats>
    </xsl:if>
    <xsl:for-each select="key('tag', '250')[*/@code = 'a'][1]">
      <version><xsl:apply-templates mode="sentence" select="*[@code = 'a']"/></version>
    </xsl:for-each>

    <xsl:variable name="rights" select="(key('tag', '506') | key('tag', '540'))[*[contains('afu', @code)]]"/>
    <xsl:if test="$rights">
      <rightsList>
        <xsl:for-each select="$rights">
          <rights>
            <xsl:for-each select="*[contains('au', @code)][re:test(normalize-space(), $url)]">
              <xsl:attribute name="rightsURI"><xsl:value-of select="normalize-space()"/></xsl:attribute>
            </xsl:for-each>
            <xsl:apply-templates mode="sentence" select="*[contains('af', @code)]"/>
          </rights>
        </xsl:for-each>
      </rightsList>
    </xsl:if>

    <xsl:variable name="notes" select="(key('tag', '490') | key('tag', '500') | key('tag', '505') | key('tag', '520'))[*[contains('at', @code)]]"/>
    <xsl:if test="$notes">
      <descriptions>
        <xsl:for-each select="$notes">
          <description>
            <xsl:attribute name="descriptionType">
              <xsl:choose>
                <xsl:when test="@tag = '490'">SeriesInformation</xsl:when>
                <xsl:when test="@tag = '505'">TableOfContents</xsl:when>
                <xsl:when test="@tag = '520'">Abstract</xsl:when>
                <xsl:otherwise>Other</xsl:otherwise>
              </xsl:choose>
            </xsl:attribute>
            <xsl:apply-templates mode="sentence" select="*[contains('abgrtv', @code)]"/>
          </description>
        </xsl:for-each>
      </descriptions>
    </xsl:if>
  </xsl:template>

  <xsl:template name="typed-name">
    <xsl:choose>
      <xsl:when test="@tag = '100' or @tag = '700' or @tag = '880' and starts-with(*[@code = '6'], '100')"><xsl:attribute name="nameType">Personal</xsl:attribute></xsl:when>
      <xsl:when test="@tag != '720'"><xsl:attribute name="nameType">Organizational</xsl:attribute></xsl:when>
    </xsl:choose>
    <xsl:call-template name="name"/>
  </xsl:template>

  <xsl:template name="orcid">
    <xsl:for-each select="*[contains('01', @code)][re:test(., 'orcid.*([0-9]{4}-){3}[0-9]{3}[0-9X]', 'i')][1]">
      <nameIdentifier nameIdentifierScheme="ORCID" schemeURI="https://orcid.org">
        <xsl:value-of select="concat('https://orcid.org/', re:match(string(.), '(?:[0-9]{4}-){3}[0-9]{3}[0-9Xx]'))"/>
      </nameIdentifier>
    </xsl:for-each>
  </xsl:template>

  <xsl:template name="general-type">
    <xsl:variable name="kind" select="substring(m:leader, 7, 1)"/>
    <xsl:variable name="genres" select="key('tag', '655')/*[@code = 'a']"/>
    <xsl:choose>
      <xsl:when test="$kind = 'p' or substring(m:leader, 8, 1) = 'c'">Collection</xsl:when>
      <xsl:when test="key('tag', '502')">Dissertation</xsl:when>
      <xsl:when test="contains('acdt', $kind)">Text</xsl:when>
      <xsl:when test="contains('efk', $kind)">Image</xsl:when>
      <xsl:when test="contains('ij', $kind)">Sound</xsl:when>
      <xsl:when test="$kind = 'g'">Audiovisual</xsl:when>
      <xsl:when test="$kind = 'r'">PhysicalObject</xsl:when>
      <xsl:when test="$kind = 'm' and (substring(key('tag', '008'), 27, 1) = 'a' or $genres[re:test(., 'data ?set', 'i')])">Dataset</xsl:when>
      <xsl:when test="$kind = 'm'">Software</xsl:when>
      <xsl:otherwise>Other</xsl:otherwise>
    </xsl:choose>
  </xsl:template>

</xsl:stylesheet>
