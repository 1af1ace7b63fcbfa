<?xml version="1.0" encoding="UTF-8"?>
<!-- One MARCXML record to oai_dc, after the Library of Congress's MARC to Dublin Core crosswalk.

     MARC often gives one value twice, as 490 and 830 do, and XSLT 1.0 cannot look at elements
     that it has made. So each value is first a line of text, such as "title Walden". -->
<xsl:stylesheet version="1.0"
    xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:m="http://www.loc.gov/MARC21/slim"
    xmlns:oai_dc="http://www.openarchives.org/OAI/2.0/oai_dc/"
    xmlns:dc="http://purl.org/dc/elements/1.1/"
    xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
    exclude-result-prefixes="m">

  <xsl:import href="MARC21slimUtils.xsl"/>
  <xsl:output method="xml" encoding="UTF-8"/>

  <!-- A first indicator of 0 marks 541, 542, 561 and 583 as private. The server has dropped those
       already, but a record from elsewhere may have them. "yes" gives them too. -->
  <xsl:param name="private-notes" select="'no'"/>

  <xsl:template match="/m:record">
    <oai_dc:dc xsi:schemaLocation="http://www.openarchives.org/OAI/2.0/oai_dc/ http://www.openarchives.org/OAI/2.0/oai_dc.xsd">
      <xsl:variable name="kind" select="substring(m:leader, 7, 1)"/>
      <xsl:choose>
        <xsl:when test="$kind = 'z'"><xsl:call-template name="authority"/></xsl:when>
        <xsl:when test="$kind and contains('uvxy', $kind)"><xsl:call-template name="holdings"/></xsl:when>
        <xsl:otherwise>
          <xsl:call-template name="bibliographic">
            <xsl:with-param name="kind" select="$kind"/>
          </xsl:call-template>
        </xsl:otherwise>
      </xsl:choose>
    </oai_dc:dc>
  </xsl:template>

  <xsl:template name="bibliographic">
    <xsl:param name="kind"/>
    <xsl:variable name="fixed" select="string(m:controlfield[@tag = '008'])"/>
    <!-- In 856, a second indicator of 2 to 4 marks a related resource or a part. -->
    <xsl:variable name="related-links" select="key('tag', '856')[@ind2 >= 2 and @ind2 &lt;= 4]"/>
    <xsl:variable name="own-links" select="key('tag', '856')[not(@ind2 >= 2 and @ind2 &lt;= 4)]"/>
    <!-- In 264, it marks distribution, manufacture or copyright. -->
    <xsl:variable name="imprints" select="key('tag', '260') | key('tag', '264')[not(@ind2 >= 2 and @ind2 &lt;= 4)]"/>
    <xsl:variable name="lines">
      <!-- The main title is the first, even if only an 880 gives it. -->
      <xsl:variable name="titles" select="(key('tag', '245') | key('tag', '246'))[*[contains('abfgknps', @code)][normalize-space()]]"/>
      <xsl:variable name="variants" select="key('tag', '246')"/>
      <xsl:apply-templates mode="m:title" select="key('tag', '245')[count($titles[1] | $variants) = count($variants)]"/>
      <xsl:apply-templates mode="m:title" select="$titles"/>

      <xsl:apply-templates mode="m:name" select="(key('tag', '100') | key('tag', '110') | key('tag', '111'))[*[@code = 'a'][normalize-space()]]"/>
      <xsl:apply-templates mode="m:name" select="(key('tag', '700') | key('tag', '710') | key('tag', '711') | key('tag', '720'))
          [*[@code = 'a'][normalize-space()]]"/>

      <xsl:apply-templates mode="m:line" select="(key('tag', '600') | key('tag', '610') | key('tag', '611') | key('tag', '630') |
          key('tag', '647') | key('tag', '650'))[*[@code = 'a'][normalize-space()]]">
        <xsl:with-param name="element" select="'subject'"/>
        <xsl:with-param name="codes" select="'abcdnpqtvxyz'"/>
        <xsl:with-param name="dividers" select="'vxyz'"/>
      </xsl:apply-templates>
      <xsl:apply-templates mode="m:line" select="(key('tag', '050') | key('tag', '060') | key('tag', '080') | key('tag', '082') |
          key('tag', '653'))/*[@code = 'a']">
        <xsl:with-param name="element" select="'subject'"/>
      </xsl:apply-templates>

      <xsl:variable name="private" select="(key('tag', '541') | key('tag', '561') | key('tag', '583'))
          [@ind1 = '0' and $private-notes != 'yes']"/>
      <xsl:apply-templates mode="m:line" select="m:datafield[contains('
          500 501 502 504 505 507 508 510 511 513 514 515 516 518 520 521 524 525 526 532 533 535 536
          538 541 544 545 546 547 550 552 555 556 561 562 563 565 567 580 581 583 584 585 586 588 590 ',
          concat(' ', substring(concat(normalize-space(self::*[@tag = '880']/*[@code = '6']), @tag), 1, 3), ' '))]
          [count(. | $private) > count($private)]">
        <xsl:with-param name="element" select="'description'"/>
        <xsl:with-param name="except" select="'0125678x'"/>
        <xsl:with-param name="end" select="'keep'"/>
      </xsl:apply-templates>

      <xsl:apply-templates mode="m:line" select="$imprints[*[@code = 'b'][normalize-space()]]">
        <xsl:with-param name="element" select="'publisher'"/>
        <xsl:with-param name="codes" select="'ab'"/>
      </xsl:apply-templates>
      <xsl:call-template name="m:dates">
        <xsl:with-param name="fixed" select="$fixed"/>
        <xsl:with-param name="imprints" select="$imprints"/>
      </xsl:call-template>
      <xsl:call-template name="m:types">
        <xsl:with-param name="kind" select="$kind"/>
        <xsl:with-param name="file" select="substring($fixed, 27, 1)"/>
      </xsl:call-template>

      <xsl:apply-templates mode="m:line" select="(key('tag', '300') | key('tag', '340'))[*[@code = 'a'][normalize-space()]]">
        <xsl:with-param name="element" select="'format'"/>
        <xsl:with-param name="codes" select="'abcef'"/>
        <xsl:with-param name="end" select="'keep'"/>
      </xsl:apply-templates>
      <xsl:for-each select="$own-links/*[contains('qu', @code)]">
        <xsl:if test="@code = 'q'">format </xsl:if>
        <xsl:if test="@code = 'u'">identifier </xsl:if>
        <xsl:value-of select="concat(normalize-space(), '&#10;')"/>
      </xsl:for-each>
      <xsl:apply-templates mode="m:number" select="key('tag', '020')/*[@code = 'a'] | key('tag', '022')/*[@code = 'a'] | key('tag', '024')/*[@code = 'a']"/>

      <xsl:apply-templates mode="m:line" select="key('tag', '534') | key('tag', '786')">
        <xsl:with-param name="element" select="'source'"/>
        <xsl:with-param name="codes" select="'atnoc'"/>
      </xsl:apply-templates>

      <xsl:variable name="language" select="substring($fixed, 36, 3)"/>
      <xsl:if test="string-length($language) = 3 and not(translate($language, concat($m:upper, $m:lower), ''))">
        <xsl:value-of select="concat('language ', $language, '&#10;')"/>
      </xsl:if>
      <xsl:for-each select="key('tag', '041')/*[contains('ad', @code)]">
        <xsl:call-template name="m:languages"/>
      </xsl:for-each>

      <xsl:apply-templates mode="m:line" select="m:datafield[contains('
          440 490 530 760 762 765 767 770 772 773 774 775 776 777 780 785 787 830 ',
          concat(' ', substring(concat(normalize-space(self::*[@tag = '880']/*[@code = '6']), @tag), 1, 3), ' '))]">
        <xsl:with-param name="element" select="'relation'"/>
        <xsl:with-param name="codes" select="'agnopstuv'"/>
      </xsl:apply-templates>
      <xsl:apply-templates mode="m:line" select="$related-links/*[@code = 'u']">
        <xsl:with-param name="element" select="'relation'"/>
        <xsl:with-param name="end" select="'verbatim'"/>
      </xsl:apply-templates>

      <xsl:for-each select="m:datafield[*[@code = 'a'][normalize-space()]][contains(' 522 648 651 662 751 752 ',
          concat(' ', substring(concat(normalize-space(self::*[@tag = '880']/*[@code = '6']), @tag), 1, 3), ' '))]">
        <xsl:variable name="tag" select="substring(concat(normalize-space(self::*[@tag = '880']/*[@code = '6']), @tag), 1, 3)"/>
        <xsl:apply-templates mode="m:line" select=".">
          <xsl:with-param name="element" select="'coverage'"/>
          <xsl:with-param name="codes" select="'abcdfghvxyz'"/>
          <xsl:with-param name="dividers">
            <xsl:if test="$tag = '662' or $tag = '752'">abcdfgh</xsl:if>
            <xsl:text>vxyz</xsl:text>
          </xsl:with-param>
        </xsl:apply-templates>
      </xsl:for-each>

      <xsl:apply-templates mode="m:line" select="key('tag', '506') | key('tag', '540') |
          key('tag', '542')[@ind1 != '0' or $private-notes = 'yes']">
        <xsl:with-param name="element" select="'rights'"/>
        <xsl:with-param name="codes" select="'abcdfglu'"/>
        <xsl:with-param name="end" select="'keep'"/>
      </xsl:apply-templates>
    </xsl:variable>
    <xsl:call-template name="m:elements"><xsl:with-param name="lines" select="string($lines)"/></xsl:call-template>
  </xsl:template>

  <xsl:template match="*" mode="m:title">
    <xsl:text>title </xsl:text><xsl:call-template name="title"/><xsl:text>&#10;</xsl:text>
  </xsl:template>

  <!-- An added entry with a title names another work. -->
  <xsl:template match="*" mode="m:name">
    <xsl:choose>
      <xsl:when test="*[@code = 't'][normalize-space()]
          and starts-with(concat(normalize-space(self::*[@tag = '880']/*[@code = '6']), @tag), '7')">
        <xsl:apply-templates mode="m:line" select=".">
          <xsl:with-param name="element" select="'relation'"/>
          <xsl:with-param name="codes" select="'abcdqtnp'"/>
        </xsl:apply-templates>
      </xsl:when>
      <xsl:otherwise>
        <xsl:variable name="is-creator"><xsl:call-template name="is-creator"/></xsl:variable>
        <xsl:if test="$is-creator = 'yes'">creator </xsl:if>
        <xsl:if test="$is-creator != 'yes'">contributor </xsl:if>
        <xsl:call-template name="name"/><xsl:text>&#10;</xsl:text>
      </xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <!-- The year of publication is the first date, unless the date as transcribed starts with it. -->
  <xsl:template name="m:dates">
    <xsl:param name="fixed"/>
    <xsl:param name="imprints"/>
    <xsl:variable name="digits" select="substring($fixed, 8, 4)"/>
    <xsl:variable name="coded" select="substring($digits, 1,
        4 * (translate($digits, '012345678', '999999999') = '9999' and $digits > 0 and $digits &lt; 2100))"/>
    <xsl:variable name="production" select="key('tag', '264')[@ind2 = '0']"/>
    <xsl:variable name="dates" select="$imprints/*[@code = 'c'][translate(normalize-space(), ',:;/=', '')]"/>
    <xsl:variable name="issued" select="$dates[count(.. | $production) > count($production)]"/>
    <xsl:for-each select="($issued | $dates[not($issued)])[1]">
      <xsl:variable name="first"><xsl:call-template name="trimmed"/></xsl:variable>
      <xsl:variable name="year">
        <xsl:value-of select="$coded"/>
        <xsl:if test="not($coded)">
          <xsl:call-template name="m:year-in"><xsl:with-param name="text" select="string($first)"/></xsl:call-template>
        </xsl:if>
      </xsl:variable>
      <!-- Under "q", 008 has only the earliest possible year. -->
      <xsl:if test="not(starts-with($first, $year) or $coded and substring($fixed, 7, 1) = 'q')">
        <xsl:value-of select="concat('date ', $year, '&#10;')"/>
      </xsl:if>
    </xsl:for-each>
    <xsl:apply-templates mode="m:line" select="$issued">
      <xsl:with-param name="element" select="'date'"/>
    </xsl:apply-templates>
    <xsl:apply-templates mode="m:line" select="$dates | key('tag', '264')/*[@code = 'c'][not($dates or $coded)]">
      <xsl:with-param name="element" select="'date'"/>
    </xsl:apply-templates>
    <xsl:if test="not($dates)"><xsl:value-of select="concat('date ', $coded, '&#10;')"/></xsl:if>
  </xsl:template>

  <!-- The Gregorian year in a date. One in brackets or after "i.e." corrects the one before it,
       unless it is a year of copyright after a year from 1500 on. -->
  <xsl:template name="m:year-in">
    <xsl:param name="text"/>
    <xsl:param name="rest" select="$text"/>
    <xsl:variable name="bracketed" select="substring-before(concat(substring-after($rest, '['), ']'), ']')"/>
    <xsl:variable name="is-copyright" select="contains('c©p', substring($bracketed, 1, 1)) and substring($bracketed, 2, 1) >= 0
        and not(substring($text, 1, 4) &lt; 1500)"/>
    <xsl:variable name="year">
      <xsl:call-template name="m:first-year">
        <xsl:with-param name="text">
          <xsl:choose>
            <xsl:when test="not(contains($rest, '['))"><xsl:value-of select="concat(substring-after($text, 'i.e.'), ' ', $text)"/></xsl:when>
            <xsl:when test="not($is-copyright)"><xsl:value-of select="$bracketed"/></xsl:when>
          </xsl:choose>
        </xsl:with-param>
      </xsl:call-template>
    </xsl:variable>
    <xsl:value-of select="$year"/>
    <xsl:if test="not(string($year)) and contains($rest, '[')">
      <xsl:call-template name="m:year-in">
        <xsl:with-param name="text" select="$text"/>
        <xsl:with-param name="rest" select="substring-after($rest, '[')"/>
      </xsl:call-template>
    </xsl:if>
  </xsl:template>

  <xsl:template name="m:first-year">
    <xsl:param name="text"/>
    <xsl:variable name="mask" select="translate($text, '012345678', '999999999')"/>
    <xsl:if test="contains($mask, '9999')">
      <xsl:variable name="rest" select="concat(substring($text, string-length(substring-before($mask, '9999')) + 1), ' ')"/>
      <xsl:variable name="next" select="substring(translate($rest, '0123456789', ''), 1, 1)"/>
      <xsl:variable name="number" select="substring-before($rest, $next)"/>
      <xsl:variable name="era" select="substring(translate(substring($rest, 5), ' .', ''), 1, 2)"/>
      <xsl:choose>
        <xsl:when test="$number >= 1000 and $number &lt; 2100 and not($era = 'BC' or $era = 'AH' or $era = 'BE')">
          <xsl:value-of select="$number"/>
        </xsl:when>
        <xsl:otherwise>
          <xsl:call-template name="m:first-year"><xsl:with-param name="text" select="substring-after($rest, $next)"/></xsl:call-template>
        </xsl:otherwise>
      </xsl:choose>
    </xsl:if>
  </xsl:template>

  <!-- A DCMI type in 655 says more than the leader can, and replaces the leader's. -->
  <xsl:template name="m:types">
    <xsl:param name="kind"/>
    <xsl:param name="file"/>
    <xsl:if test="not(key('tag', '655')[contains('|dct|dcmitype|local|', concat('|', normalize-space(*[@code = '2']), '|'))][contains(
        '|collection|dataset|event|image|interactiveresource|movingimage|physicalobject|service|software|sound|stillimage|text|',
        concat('|', translate(normalize-space(*[@code = 'a']), concat($m:upper, ' .'), $m:lower), '|'))])">
      <xsl:if test="$kind = 'p' or substring(m:leader, 8, 1) = 'c'">type Collection&#10;</xsl:if>
      <xsl:choose>
        <xsl:when test="contains('acdt', $kind)">type Text&#10;</xsl:when>
        <xsl:when test="contains('efk', $kind)">type Image&#10;</xsl:when>
        <xsl:when test="contains('ij', $kind)">type Sound&#10;</xsl:when>
        <xsl:when test="$kind = 'g'">type MovingImage&#10;</xsl:when>
        <xsl:when test="$kind = 'r'">type PhysicalObject&#10;</xsl:when>
        <xsl:when test="$kind != 'm'"/>
        <xsl:when test="$file = 'a' or $file = 'e'">type Dataset&#10;</xsl:when>
        <xsl:when test="$file = 'd'">type Text&#10;</xsl:when>
        <xsl:when test="$file = 'h'">type Sound&#10;</xsl:when>
        <xsl:when test="$file = 'i'">type InteractiveResource&#10;</xsl:when>
        <xsl:when test="$file = 'j'">type Service&#10;</xsl:when>
        <xsl:otherwise>type Software&#10;</xsl:otherwise>
      </xsl:choose>
    </xsl:if>
    <xsl:apply-templates mode="m:line" select="key('tag', '655')/*[@code = 'a']">
      <xsl:with-param name="element" select="'type'"/>
    </xsl:apply-templates>
  </xsl:template>

  <!-- An ISBN, an ISSN or a DOI as a URI; anything else as it is. -->
  <xsl:template match="*" mode="m:number">
    <xsl:variable name="tag" select="substring(concat(normalize-space(parent::*[@tag = '880']/*[@code = '6']), ../@tag), 1, 3)"/>
    <xsl:variable name="text" select="normalize-space()"/>
    <xsl:variable name="isbn"><xsl:if test="$tag = '020'"><xsl:call-template name="m:isbn-in"/></xsl:if></xsl:variable>
    <xsl:variable name="issn" select="substring($text, 1, 8 + (substring($text, 5, 1) = '-'))"/>
    <xsl:variable name="mask" select="translate($issn, '012345678Xx-', '99999999999')"/>
    <xsl:text>identifier </xsl:text>
    <xsl:choose>
      <xsl:when test="string($isbn)"><xsl:value-of select="concat('urn:isbn:', $isbn)"/></xsl:when>
      <xsl:when test="$tag = '022' and $mask = '99999999' and not(substring($text, string-length($issn) + 1, 1) >= 0)">
        <xsl:value-of select="concat('urn:issn:', $issn)"/>
      </xsl:when>
      <xsl:when test="$tag = '024' and starts-with($text, '10.') and translate(normalize-space(../*[@code = '2']), 'DOI', 'doi') = 'doi'">
        <xsl:text>https://doi.org/</xsl:text>
        <xsl:call-template name="m:percent-encoded"><xsl:with-param name="text" select="$text"/></xsl:call-template>
      </xsl:when>
      <xsl:otherwise><xsl:value-of select="$text"/></xsl:otherwise>
    </xsl:choose>
    <xsl:text>&#10;</xsl:text>
  </xsl:template>

  <!-- Only ASCII is encoded, as XSLT 1.0 cannot tell the number of a character. -->
  <xsl:template name="m:percent-encoded">
    <xsl:param name="text"/>
    <xsl:variable name="unsafe" select="' &quot;#%&lt;>?[\]^`{|}'"/>
    <xsl:variable name="first" select="substring(translate($text, translate($text, $unsafe, ''), ''), 1, 1)"/>
    <xsl:choose>
      <xsl:when test="$first">
        <xsl:variable name="at" select="2 * string-length(substring-before($unsafe, $first)) + 1"/>
        <xsl:value-of select="concat(substring-before($text, $first), '%', substring('202223253C3E3F5B5C5D5E607B7C7D', $at, 2))"/>
        <xsl:call-template name="m:percent-encoded"><xsl:with-param name="text" select="substring-after($text, $first)"/></xsl:call-template>
      </xsl:when>
      <xsl:otherwise><xsl:value-of select="$text"/></xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <!-- Older records run several codes together in one subfield of 041. A name is no such run. -->
  <xsl:template name="m:languages">
    <xsl:param name="text" select="normalize-space()"/>
    <xsl:variable name="codes" select="translate($text, ' ,;', '')"/>
    <xsl:choose>
      <xsl:when test="string-length($codes) > 3 and string-length($codes) mod 3 = 0 and ../@ind2 != '7'
          and not(translate($codes, $m:lower, '')) and not(contains(
          '|arabic|bulgarian|danish|french|german|hebrew|hungarian|korean|norwegian|polish|slovak|ukrainian|', concat('|', $text, '|')))">
        <xsl:value-of select="concat('language ', substring($codes, 1, 3), '&#10;')"/>
        <xsl:call-template name="m:languages"><xsl:with-param name="text" select="substring($codes, 4)"/></xsl:call-template>
      </xsl:when>
      <xsl:otherwise><xsl:value-of select="concat('language ', $text, '&#10;')"/></xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <!-- Fields by the first digit of their tag. -->
  <xsl:key name="m:block" match="/*/m:datafield"
      use="floor(substring(concat(normalize-space(self::*[@tag = '880']/*[@code = '6']), @tag), 1, 3) div 100)"/>

  <!-- The heading is the title, its variants are further titles, and see-also headings relations. -->
  <xsl:template name="authority">
    <xsl:variable name="letters" select="concat($m:upper, translate($m:lower, 'iw', ''))"/>
    <xsl:variable name="lines">
      <xsl:for-each select="key('m:block', '1') | key('m:block', '4') | key('m:block', '5')">
        <xsl:sort select="substring(concat(normalize-space(self::*[@tag = '880']/*[@code = '6']), @tag), 1, 1)"/>
        <xsl:apply-templates mode="m:line" select=".">
          <xsl:with-param name="element">
            <xsl:choose>
              <xsl:when test="count(. | key('m:block', '5')) = count(key('m:block', '5'))">relation</xsl:when>
              <xsl:otherwise>title</xsl:otherwise>
            </xsl:choose>
          </xsl:with-param>
          <xsl:with-param name="codes" select="$letters"/>
          <xsl:with-param name="dividers" select="'vxyz'"/>
        </xsl:apply-templates>
      </xsl:for-each>
      <xsl:apply-templates mode="m:line" select="key('tag', '678') | key('tag', '680')">
        <xsl:with-param name="element" select="'description'"/>
        <xsl:with-param name="codes" select="'abi'"/>
        <xsl:with-param name="end" select="'keep'"/>
      </xsl:apply-templates>
      <xsl:text>type Authority record&#10;</xsl:text>
      <xsl:apply-templates mode="m:line" select="(key('tag', '010') | key('tag', '024'))/*[@code = 'a']">
        <xsl:with-param name="element" select="'identifier'"/>
        <xsl:with-param name="end" select="'verbatim'"/>
      </xsl:apply-templates>
      <xsl:apply-templates mode="m:line" select="key('tag', '670')[*[@code = 'a'][normalize-space()]]">
        <xsl:with-param name="element" select="'source'"/>
        <xsl:with-param name="codes" select="'abu'"/>
        <xsl:with-param name="end" select="'keep'"/>
      </xsl:apply-templates>
    </xsl:variable>
    <xsl:call-template name="m:elements"><xsl:with-param name="lines" select="string($lines)"/></xsl:call-template>
  </xsl:template>

  <!-- The location and shelf mark are the title, and the bibliographic record a relation. -->
  <xsl:template name="holdings">
    <xsl:variable name="lines">
      <xsl:apply-templates mode="m:line" select="key('tag', '852')">
        <xsl:with-param name="element" select="'title'"/>
        <xsl:with-param name="codes" select="'abchijklm'"/>
        <xsl:with-param name="end" select="'keep'"/>
      </xsl:apply-templates>
      <xsl:apply-templates mode="m:line" select="(key('tag', '866') | key('tag', '867') | key('tag', '868'))/*[contains('az', @code)]
          | key('tag', '852')/*[@code = 'z']">
        <xsl:with-param name="element" select="'description'"/>
        <xsl:with-param name="end" select="'keep'"/>
      </xsl:apply-templates>
      <xsl:text>type Holdings record&#10;</xsl:text>
      <xsl:apply-templates mode="m:line" select="key('tag', '856')[not(@ind2 >= 2 and @ind2 &lt;= 4)]/*[@code = 'u']">
        <xsl:with-param name="element" select="'identifier'"/>
        <xsl:with-param name="end" select="'verbatim'"/>
      </xsl:apply-templates>
      <xsl:apply-templates mode="m:line" select="m:controlfield[@tag = '004'][1] | key('tag', '856')[@ind2 >= 2 and @ind2 &lt;= 4]/*[@code = 'u']">
        <xsl:with-param name="element" select="'relation'"/>
        <xsl:with-param name="end" select="'verbatim'"/>
      </xsl:apply-templates>
      <xsl:apply-templates mode="m:line" select="(key('tag', '506') | key('tag', '845'))/*[@code = 'a']">
        <xsl:with-param name="element" select="'rights'"/>
        <xsl:with-param name="end" select="'keep'"/>
      </xsl:apply-templates>
    </xsl:variable>
    <xsl:call-template name="m:elements"><xsl:with-param name="lines" select="string($lines)"/></xsl:call-template>
  </xsl:template>

  <!-- The line for a subfield, or for a field's subfields that have one of $codes, or none of
       $except. Two hyphens come before those in $dividers. $end is "keep" for a text that keeps
       its closing punctuation, and "verbatim" for one that is not even searched for markup. -->
  <xsl:template match="*" mode="m:line">
    <xsl:param name="element"/>
    <xsl:param name="codes"/>
    <xsl:param name="except"/>
    <xsl:param name="dividers"/>
    <xsl:param name="end"/>
    <xsl:variable name="text">
      <xsl:value-of select="self::*[not(*)]"/>
      <xsl:for-each select="*[contains($codes, @code) or $except and not(contains($except, @code))][normalize-space()]">
        <xsl:choose>
          <xsl:when test="position() > 1 and contains($dividers, @code)">--</xsl:when>
          <xsl:otherwise><xsl:text> </xsl:text></xsl:otherwise>
        </xsl:choose>
        <xsl:value-of select="normalize-space()"/>
      </xsl:for-each>
    </xsl:variable>
    <xsl:value-of select="concat($element, ' ')"/>
    <xsl:choose>
      <xsl:when test="$end = 'verbatim'"><xsl:value-of select="normalize-space($text)"/></xsl:when>
      <xsl:when test="$end = 'keep'">
        <xsl:call-template name="m:shown"><xsl:with-param name="text" select="$text"/></xsl:call-template>
      </xsl:when>
      <xsl:otherwise>
        <xsl:call-template name="trimmed"><xsl:with-param name="text" select="$text"/></xsl:call-template>
      </xsl:otherwise>
    </xsl:choose>
    <xsl:text>&#10;</xsl:text>
  </xsl:template>

  <!-- An element for each line that has a text and has not come before. The lines are halved, as
       a paper may have more authors than a processor has levels of recursion. -->
  <xsl:template name="m:elements">
    <xsl:param name="lines"/>
    <xsl:param name="before" select="'&#10;'"/>
    <xsl:variable name="others" select="substring-after($lines, '&#10;')"/>
    <xsl:variable name="text" select="normalize-space(substring-after($lines, ' '))"/>
    <xsl:choose>
      <xsl:when test="$others">
        <xsl:variable name="half" select="substring-after(substring($lines, string-length($lines) div 2), '&#10;')"/>
        <xsl:variable name="second" select="concat($half, substring($others, 1, string-length($others) * not($half)))"/>
        <xsl:variable name="first" select="substring($lines, 1, string-length($lines) - string-length($second))"/>
        <xsl:call-template name="m:elements">
          <xsl:with-param name="lines" select="$first"/>
          <xsl:with-param name="before" select="$before"/>
        </xsl:call-template>
        <xsl:call-template name="m:elements">
          <xsl:with-param name="lines" select="$second"/>
          <xsl:with-param name="before" select="concat($before, $first)"/>
        </xsl:call-template>
      </xsl:when>
      <xsl:when test="$text and not(contains($before, concat('&#10;', $lines)))">
        <xsl:element name="dc:{substring-before($lines, ' ')}"><xsl:value-of select="$text"/></xsl:element>
      </xsl:when>
    </xsl:choose>
  </xsl:template>

</xsl:stylesheet>
