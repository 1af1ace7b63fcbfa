<?xml version="1.0" encoding="UTF-8"?>
<!-- One MARCXML record to MODS 3.7, after the Library of Congress's MARC to MODS mapping.
     MODS describes resources, so an authority or holdings record gives only its heading or
     location, its identifiers and its record information. -->
<xsl:stylesheet version="1.0"
    xmlns="http://www.loc.gov/mods/v3"
    xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:m="http://www.loc.gov/MARC21/slim"
    xmlns:re="http://exslt.org/regular-expressions"
    xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
    exclude-result-prefixes="m re">

  <xsl:import href="MARC21slimUtils.xsl"/>
  <xsl:output method="xml" encoding="UTF-8"/>

  <xsl:variable name="kind" select="substring(/*/m:leader, 7, 1)"/>
  <xsl:variable name="level" select="substring(/*/m:leader, 8, 1)"/>
  <xsl:variable name="fixed" select="string(key('tag', '008'))"/>

  <xsl:template match="/m:record">
    <mods version="3.7" xsi:schemaLocation="http://www.loc.gov/mods/v3 http://www.loc.gov/standards/mods/v3/mods-3-7.xsd">
      <xsl:choose>
        <xsl:when test="$kind = 'z'">
          <xsl:for-each select="m:datafield[starts-with(@tag, '1')]">
            <titleInfo><title><xsl:apply-templates mode="heading" select="*[not(@code >= 0)]"/></title></titleInfo>
          </xsl:for-each>
        </xsl:when>
        <xsl:when test="contains('uvxy', $kind)">
          <xsl:for-each select="key('tag', '004')">
            <relatedItem type="host">
              <recordInfo><recordIdentifier><xsl:value-of select="normalize-space()"/></recordIdentifier></recordInfo>
            </relatedItem>
          </xsl:for-each>
        </xsl:when>
        <xsl:otherwise>
          <xsl:call-template name="titles"/>
          <xsl:apply-templates mode="name" select="(key('tag', '100') | key('tag', '110') | key('tag', '111') | key('tag', '700') |
        key('tag', '710') | key('tag', '711') | key('tag', '720'))[*/@code = 'a'][@tag &lt; 700 or not(*/@code = 't')]"/>
          <xsl:call-template name="types"/>
          <xsl:call-template name="origin"/>
          <xsl:call-template name="description"/>
          <xsl:call-template name="subjects"/>
          <xsl:call-template name="related"/>
        </xsl:otherwise>
      </xsl:choose>
      <xsl:call-template name="access"/>
      <recordInfo>
        <xsl:for-each select="key('tag', '040')/*[@code = 'a']">
          <recordContentSource authority="marcorg"><xsl:value-of select="."/></recordContentSource>
        </xsl:for-each>
        <xsl:for-each select="key('tag', '005')">
          <recordChangeDate encoding="iso8601"><xsl:value-of select="."/></recordChangeDate>
        </xsl:for-each>
        <xsl:for-each select="key('tag', '001')">
          <recordIdentifier>
            <xsl:for-each select="key('tag', '003')"><xsl:attribute name="source"><xsl:value-of select="."/></xsl:attribute></xsl:for-each>
            <xsl:value-of select="normalize-space()"/>
          </recordIdentifier>
        </xsl:for-each>
        <recordOrigin>Converted from MARCXML</recordOrigin>
      </recordInfo>
    </mods>
  </xsl:template>

  <xsl:template name="titles">
    <xsl:for-each select="key('tag', '245')"><titleInfo><xsl:call-template name="title-parts"/></titleInfo></xsl:for-each>
    <xsl:for-each select="key('tag', '210')"><titleInfo type="abbreviated"><xsl:call-template name="title-parts"/></titleInfo></xsl:for-each>
    <xsl:for-each select="key('tag', '242')"><titleInfo type="translated"><xsl:call-template name="title-parts"/></titleInfo></xsl:for-each>
    <xsl:for-each select="key('tag', '246') | key('tag', '740')"><titleInfo type="alternative"><xsl:call-template name="title-parts"/></titleInfo></xsl:for-each>
    <xsl:for-each select="key('tag', '130') | key('tag', '240') | key('tag', '730')"><titleInfo type="uniform"><xsl:call-template name="title-parts"/></titleInfo></xsl:for-each>
  </xsl:template>

  <xsl:template name="title-parts">
    <xsl:variable name="whole"><xsl:apply-templates mode="phrase" select="*[contains('afgk', @code)]"/></xsl:variable>
    <xsl:choose>
      <!-- The second indicator of 245 counts the characters of an initial article. -->
      <xsl:when test="@tag = '245' and @ind2 > 0 and string-length($whole) > @ind2">
        <nonSort xml:space="preserve"><xsl:value-of select="substring($whole, 1, @ind2)"/></nonSort>
        <title><xsl:value-of select="substring($whole, @ind2 + 1)"/></title>
      </xsl:when>
      <xsl:otherwise><title><xsl:value-of select="$whole"/></title></xsl:otherwise>
    </xsl:choose>
    <xsl:for-each select="*[@code = 'b']"><subTitle><xsl:call-template name="trimmed"/></subTitle></xsl:for-each>
    <xsl:for-each select="*[@code = 'n']"><partNumber><xsl:call-template name="trimmed"/></partNumber></xsl:for-each>
    <xsl:for-each select="*[@code = 'p']"><partName><xsl:call-template name="trimmed"/></partName></xsl:for-each>
  </xsl:template>

  <xsl:template match="*" mode="name">
    <xsl:variable name="form" select="substring(concat(self::*[@tag = '880']/*[@code = '6'], @tag), 2, 2)"/>
    <name>
      <xsl:if test="starts-with(@tag, '1')"><xsl:attribute name="usage">primary</xsl:attribute></xsl:if>
      <xsl:choose>
        <xsl:when test="$form = '00'">
          <xsl:attribute name="type">personal</xsl:attribute>
          <namePart><xsl:apply-templates mode="phrase" select="*[contains('aq', @code)]"/></namePart>
          <xsl:for-each select="*[contains('bc', @code)]"><namePart type="termsOfAddress"><xsl:call-template name="trimmed"/></namePart></xsl:for-each>
          <xsl:for-each select="*[@code = 'd']"><namePart type="date"><xsl:call-template name="trimmed"/></namePart></xsl:for-each>
        </xsl:when>
        <xsl:when test="$form = '10'">
          <xsl:attribute name="type">corporate</xsl:attribute>
          <xsl:for-each select="*[contains('ab', @code)]"><namePart><xsl:call-template name="trimmed"/></namePart></xsl:for-each>
        </xsl:when>
        <xsl:otherwise>
          <xsl:if test="$form = '11'"><xsl:attribute name="type">conference</xsl:attribute></xsl:if>
          <namePart><xsl:call-template name="name"/></namePart>
        </xsl:otherwise>
      </xsl:choose>
      <xsl:for-each select="*[@code = 'u']"><affiliation><xsl:call-template name="trimmed"/></affiliation></xsl:for-each>
      <xsl:for-each select="*[@code = 'e'][$form != '11'] | *[@code = 'j'][$form = '11']">
        <role><roleTerm type="text"><xsl:call-template name="trimmed"/></roleTerm></role>
      </xsl:for-each>
      <xsl:for-each select="*[@code = '4']">
        <role><roleTerm type="code" authority="marcrelator"><xsl:value-of select="re:replace(normalize-space(), '^.*/relators/|\.$', 'g', '')"/></roleTerm></role>
      </xsl:for-each>
      <xsl:for-each select="*[contains('01', @code)]">
        <nameIdentifier>
          <xsl:if test="re:test(., 'orcid', 'i')"><xsl:attribute name="type">orcid</xsl:attribute></xsl:if>
          <xsl:value-of select="."/>
        </nameIdentifier>
      </xsl:for-each>
    </name>
  </xsl:template>

  <xsl:template name="types">
    <xsl:if test="contains('acdefgijkmprt', $kind)">
      <typeOfResource>
        <xsl:if test="$level = 'c'"><xsl:attribute name="collection">yes</xsl:attribute></xsl:if>
        <xsl:if test="contains('dft', $kind)"><xsl:attribute name="manuscript">yes</xsl:attribute></xsl:if>
        <xsl:choose>
          <xsl:when test="contains('at', $kind)">text</xsl:when>
          <xsl:when test="contains('cd', $kind)">notated music</xsl:when>
          <xsl:when test="contains('ef', $kind)">cartographic</xsl:when>
          <xsl:when test="$kind = 'g'">moving image</xsl:when>
          <xsl:when test="$kind = 'i'">sound recording-nonmusical</xsl:when>
          <xsl:when test="$kind = 'j'">sound recording-musical</xsl:when>
          <xsl:when test="$kind = 'k'">still image</xsl:when>
          <xsl:when test="$kind = 'm'">software, multimedia</xsl:when>
          <xsl:when test="$kind = 'p'">mixed material</xsl:when>
          <xsl:otherwise>three dimensional object</xsl:otherwise>
        </xsl:choose>
      </typeOfResource>
    </xsl:if>
    <xsl:for-each select="(key('tag', '336') | key('tag', '655'))[*/@code = 'a']">
      <genre>
        <xsl:call-template name="authority"/>
        <xsl:apply-templates mode="heading" select="*[contains('avxyz', @code)]"/>
      </genre>
    </xsl:for-each>
  </xsl:template>

  <xsl:template name="origin">
    <xsl:variable name="imprints" select="key('tag', '260') | key('tag', '264')[not(@ind2 > 1)]"/>
    <originInfo>
      <xsl:for-each select="$imprints/*[@code = 'a']">
        <place><placeTerm type="text"><xsl:call-template name="trimmed"/></placeTerm></place>
      </xsl:for-each>
      <xsl:for-each select="$imprints/*[@code = 'b']"><publisher><xsl:call-template name="trimmed"/></publisher></xsl:for-each>
      <xsl:for-each select="$imprints/*[@code = 'c']"><dateIssued><xsl:call-template name="trimmed"/></dateIssued></xsl:for-each>
      <xsl:if test="substring($fixed, 8, 4) > 0">
        <dateIssued encoding="marc"><xsl:value-of select="substring($fixed, 8, 4)"/></dateIssued>
      </xsl:if>
      <xsl:for-each select="key('tag', '264')[@ind2 = '4']/*[@code = 'c']">
        <copyrightDate><xsl:call-template name="trimmed"/></copyrightDate>
      </xsl:for-each>
      <xsl:for-each select="key('tag', '250')/*[@code = 'a']"><edition><xsl:value-of select="normalize-space()"/></edition></xsl:for-each>
      <issuance>
        <xsl:choose>
          <xsl:when test="contains('bs', $level)">serial</xsl:when>
          <xsl:when test="$level = 'i'">integrating resource</xsl:when>
          <xsl:otherwise>monographic</xsl:otherwise>
        </xsl:choose>
      </issuance>
      <xsl:for-each select="key('tag', '310')/*[@code = 'a']"><frequency><xsl:call-template name="trimmed"/></frequency></xsl:for-each>
    </originInfo>
    <xsl:variable name="language" select="translate(substring($fixed, 36, 3), ' |#^\', '')"/>
    <xsl:if test="string-length($language) = 3">
      <language><languageTerm type="code" authority="iso639-2b"><xsl:value-of select="$language"/></languageTerm></language>
    </xsl:if>
    <xsl:for-each select="key('tag', '041')/*[contains('ad', @code)]">
      <!-- Older records run their codes together, as in "gerfre". -->
      <xsl:for-each select="re:match(string(.), '^[a-z]{2,3}-.*|[A-Za-z]{2,3}', 'g')[. != $language]">
        <language><languageTerm type="code"><xsl:value-of select="."/></languageTerm></language>
      </xsl:for-each>
    </xsl:for-each>
    <!-- The crosswalk from Dublin Core puts a language that is no MARC code in 546. -->
    <xsl:for-each select="key('tag', '546')[key('tag', '042')/* = 'dc']/*[@code = 'a']">
      <language><languageTerm><xsl:value-of select="."/></languageTerm></language>
    </xsl:for-each>
  </xsl:template>

  <xsl:template name="description">
    <xsl:variable name="forms" select="(key('tag', '337') | key('tag', '338') | key('tag', '340'))/*[@code = 'a'] | key('tag', '856')/*[@code = 'q']"/>
    <xsl:if test="$forms or key('tag', '300')">
      <physicalDescription>
        <xsl:for-each select="$forms[@code = 'a']"><form><xsl:call-template name="trimmed"/></form></xsl:for-each>
        <xsl:for-each select="$forms[@code = 'q']"><internetMediaType><xsl:value-of select="."/></internetMediaType></xsl:for-each>
        <xsl:for-each select="key('tag', '300')">
          <extent><xsl:apply-templates mode="sentence" select="*[contains('abcefg', @code)]"/></extent>
        </xsl:for-each>
      </physicalDescription>
    </xsl:if>
    <xsl:for-each select="key('tag', '520')"><abstract><xsl:call-template name="note"/></abstract></xsl:for-each>
    <xsl:for-each select="key('tag', '505')"><tableOfContents><xsl:call-template name="note"/></tableOfContents></xsl:for-each>
    <xsl:for-each select="key('tag', '521')"><targetAudience><xsl:call-template name="note"/></targetAudience></xsl:for-each>
    <xsl:for-each select="key('tag', '245')/*[@code = 'c']">
      <note type="statement of responsibility"><xsl:call-template name="trimmed"/></note>
    </xsl:for-each>
    <xsl:for-each select="m:datafield[starts-with(@tag, '5') or @tag = '880' and starts-with(*[@code = '6'], '5')]">
      <xsl:variable name="tag" select="substring(concat(self::*[@tag = '880']/*[@code = '6'], @tag), 1, 3)"/>
      <!-- The first list has elements of its own. In the second, a first indicator of 0 is private. -->
      <xsl:if test="not(contains('505 506 520 521 540', $tag) or @ind1 = '0' and contains('541 542 561 583', $tag))">
        <note><xsl:call-template name="note"/></note>
      </xsl:if>
    </xsl:for-each>
  </xsl:template>

  <xsl:template name="note">
    <xsl:apply-templates mode="sentence" select="*[not(contains('0125678x', @code))]"/>
  </xsl:template>

  <xsl:template name="subjects">
    <xsl:for-each select="(key('tag', '600') | key('tag', '610') | key('tag', '611') | key('tag', '630') |
        key('tag', '648') | key('tag', '650') | key('tag', '651'))[*/@code = 'a']">
      <xsl:variable name="tag" select="substring(concat(self::*[@tag = '880']/*[@code = '6'], @tag), 1, 3)"/>
      <xsl:variable name="term"><xsl:apply-templates mode="phrase" select="*[contains('abcdnp', @code)]"/></xsl:variable>
      <subject>
        <xsl:if test="@ind2 = '0'"><xsl:attribute name="authority">lcsh</xsl:attribute></xsl:if>
        <xsl:if test="@ind2 = '2'"><xsl:attribute name="authority">mesh</xsl:attribute></xsl:if>
        <xsl:call-template name="authority"/>
        <xsl:choose>
          <xsl:when test="$tag = '630'"><titleInfo><title><xsl:value-of select="$term"/></title></titleInfo></xsl:when>
          <xsl:when test="$tag = '648'"><temporal><xsl:value-of select="$term"/></temporal></xsl:when>
          <xsl:when test="$tag = '650'"><topic><xsl:value-of select="$term"/></topic></xsl:when>
          <xsl:when test="$tag = '651'"><geographic><xsl:value-of select="$term"/></geographic></xsl:when>
          <xsl:otherwise><name><namePart><xsl:call-template name="name"/></namePart></name></xsl:otherwise>
        </xsl:choose>
        <xsl:for-each select="*[contains('tvxyz', @code)]">
          <xsl:choose>
            <xsl:when test="@code = 't'"><titleInfo><title><xsl:call-template name="trimmed"/></title></titleInfo></xsl:when>
            <xsl:when test="@code = 'v'"><genre><xsl:call-template name="trimmed"/></genre></xsl:when>
            <xsl:when test="@code = 'x'"><topic><xsl:call-template name="trimmed"/></topic></xsl:when>
            <xsl:when test="@code = 'y'"><temporal><xsl:call-template name="trimmed"/></temporal></xsl:when>
            <xsl:otherwise><geographic><xsl:call-template name="trimmed"/></geographic></xsl:otherwise>
          </xsl:choose>
        </xsl:for-each>
      </subject>
    </xsl:for-each>
    <xsl:for-each select="key('tag', '653')/*[@code = 'a']">
      <subject><topic><xsl:call-template name="trimmed"/></topic></subject>
    </xsl:for-each>
    <xsl:for-each select="(key('tag', '050') | key('tag', '060') | key('tag', '080') | key('tag', '082') |
        key('tag', '084') | key('tag', '086'))[*/@code = 'a']">
      <classification>
        <xsl:if test="@tag = '084'"><xsl:call-template name="authority"/></xsl:if>
        <xsl:if test="@tag = '050'"><xsl:attribute name="authority">lcc</xsl:attribute></xsl:if>
        <xsl:if test="@tag = '060'"><xsl:attribute name="authority">nlm</xsl:attribute></xsl:if>
        <xsl:if test="@tag = '080'"><xsl:attribute name="authority">udc</xsl:attribute></xsl:if>
        <xsl:if test="@tag = '082'"><xsl:attribute name="authority">ddc</xsl:attribute></xsl:if>
        <xsl:if test="@tag = '086' and @ind1 = '0'"><xsl:attribute name="authority">sudocs</xsl:attribute></xsl:if>
        <xsl:apply-templates mode="sentence" select="*[contains('ab', @code)]"/>
      </classification>
    </xsl:for-each>
  </xsl:template>

  <xsl:template name="authority">
    <xsl:for-each select="*[@code = '2']">
      <xsl:attribute name="authority"><xsl:call-template name="trimmed"/></xsl:attribute>
    </xsl:for-each>
  </xsl:template>

  <xsl:template name="related">
    <xsl:for-each select="(key('tag', '440') | key('tag', '490') | key('tag', '830'))[*/@code = 'a']">
      <relatedItem type="series">
        <titleInfo>
          <xsl:call-template name="title-parts"/>
          <xsl:for-each select="*[@code = 'v']"><partNumber><xsl:call-template name="trimmed"/></partNumber></xsl:for-each>
        </titleInfo>
      </relatedItem>
    </xsl:for-each>
    <xsl:for-each select="(key('tag', '700') | key('tag', '710') | key('tag', '711'))[*/@code = 't']
        | m:datafield[@tag >= 760 and @tag &lt;= 787]">
      <relatedItem>
        <xsl:choose>
          <xsl:when test="@tag = '760'"><xsl:attribute name="type">series</xsl:attribute></xsl:when>
          <xsl:when test="@tag = '772' or @tag = '773'"><xsl:attribute name="type">host</xsl:attribute></xsl:when>
          <xsl:when test="@tag = '774' or @tag &lt; 760 and @ind2 = '2'"><xsl:attribute name="type">constituent</xsl:attribute></xsl:when>
          <xsl:when test="contains('765 767 775', @tag)"><xsl:attribute name="type">otherVersion</xsl:attribute></xsl:when>
          <xsl:when test="@tag = '776'"><xsl:attribute name="type">otherFormat</xsl:attribute></xsl:when>
          <xsl:when test="@tag = '780'"><xsl:attribute name="type">preceding</xsl:attribute></xsl:when>
          <xsl:when test="@tag = '785'"><xsl:attribute name="type">succeeding</xsl:attribute></xsl:when>
          <xsl:when test="@tag = '786'"><xsl:attribute name="type">original</xsl:attribute></xsl:when>
        </xsl:choose>
        <xsl:for-each select="*[@code = 't']"><titleInfo><title><xsl:call-template name="trimmed"/></title></titleInfo></xsl:for-each>
        <xsl:for-each select="*[@code = 'a']"><name><namePart><xsl:call-template name="trimmed"/></namePart></name></xsl:for-each>
        <xsl:for-each select="*[@code = 'g']"><part><text><xsl:value-of select="."/></text></part></xsl:for-each>
        <xsl:for-each select="*[@code = 'n']"><note><xsl:value-of select="."/></note></xsl:for-each>
        <xsl:for-each select="*[@code = 'x']"><identifier type="issn"><xsl:call-template name="trimmed"/></identifier></xsl:for-each>
        <xsl:for-each select="*[@code = 'z']"><identifier type="isbn"><xsl:call-template name="isbn"/></identifier></xsl:for-each>
        <xsl:for-each select="*[@code = 'w']"><identifier type="local"><xsl:value-of select="."/></identifier></xsl:for-each>
      </relatedItem>
    </xsl:for-each>
  </xsl:template>

  <xsl:template name="access">
    <xsl:for-each select="key('tag', '010')/*[@code = 'a']"><identifier type="lccn"><xsl:value-of select="normalize-space()"/></identifier></xsl:for-each>
    <xsl:for-each select="key('tag', '020')/*[@code = 'a']"><identifier type="isbn"><xsl:call-template name="isbn"/></identifier></xsl:for-each>
    <xsl:for-each select="key('tag', '022')/*[@code = 'a']"><identifier type="issn"><xsl:value-of select="normalize-space()"/></identifier></xsl:for-each>
    <xsl:for-each select="key('tag', '024')/*[@code = 'a']">
      <identifier>
        <xsl:for-each select="../*[@code = '2']"><xsl:attribute name="type"><xsl:value-of select="."/></xsl:attribute></xsl:for-each>
        <xsl:value-of select="normalize-space()"/>
      </identifier>
    </xsl:for-each>
    <xsl:for-each select="key('tag', '852')">
      <location>
        <physicalLocation><xsl:apply-templates mode="sentence" select="*[contains('abc', @code)]"/></physicalLocation>
        <xsl:if test="*[contains('hijklm', @code)]">
          <shelfLocator><xsl:apply-templates mode="sentence" select="*[contains('hijklm', @code)]"/></shelfLocator>
        </xsl:if>
      </location>
    </xsl:for-each>
    <xsl:for-each select="key('tag', '856')/*[@code = 'u']">
      <xsl:choose>
        <xsl:when test="../@ind2 = '2'">
          <relatedItem>
            <xsl:for-each select="../*[contains('3y', @code)]"><xsl:attribute name="displayLabel"><xsl:value-of select="."/></xsl:attribute></xsl:for-each>
            <identifier type="uri"><xsl:value-of select="normalize-space()"/></identifier>
          </relatedItem>
        </xsl:when>
        <xsl:when test="re:test(normalize-space(), $url)">
          <location>
            <url>
              <xsl:for-each select="../*[contains('3y', @code)]"><xsl:attribute name="displayLabel"><xsl:value-of select="."/></xsl:attribute></xsl:for-each>
              <xsl:value-of select="normalize-space()"/>
            </url>
          </location>
        </xsl:when>
        <xsl:otherwise><identifier type="uri"><xsl:value-of select="normalize-space()"/></identifier></xsl:otherwise>
      </xsl:choose>
    </xsl:for-each>
    <xsl:for-each select="key('tag', '506')"><accessCondition type="restriction on access"><xsl:call-template name="note"/></accessCondition></xsl:for-each>
    <xsl:for-each select="key('tag', '540')"><accessCondition type="use and reproduction"><xsl:call-template name="note"/></accessCondition></xsl:for-each>
  </xsl:template>

</xsl:stylesheet>
