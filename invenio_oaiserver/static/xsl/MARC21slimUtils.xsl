<?xml version="1.0" encoding="UTF-8"?>
<!-- Finds the fields of one MARCXML record and turns them into text.
     Shared by the stylesheets beside it, and by a site's own. Names with the prefix "m:" are
     helpers, and have it so that they meet none of a site's names. -->
<xsl:stylesheet version="1.0"
    xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
    xmlns:m="http://www.loc.gov/MARC21/slim">

  <!-- A field in its original script (880) is also found by the tag that its $6 names. -->
  <xsl:key name="tag" match="/*/*" use="@tag"/>
  <xsl:key name="tag" match="/*/*[@tag = '880']" use="substring(normalize-space(*[@code = '6']), 1, 3)"/>

  <!-- A regular expression for the URLs that a schema's anyURI is sure to accept. -->
  <xsl:variable name="url" select="'^[A-Za-z]+://[\w.-]+(:[0-9]{1,5})?([/?]([^%#\[\]]|%[0-9A-Fa-f]{2})*)?(#[\w./=-]*)?$'"/>

  <xsl:variable name="m:upper" select="'ABCDEFGHIJKLMNOPQRSTUVWXYZ'"/>
  <xsl:variable name="m:lower" select="'abcdefghijklmnopqrstuvwxyz'"/>
  <xsl:variable name="m:accents" select="concat(
      '&#x300;&#x301;&#x302;&#x303;&#x304;&#x305;&#x306;&#x307;&#x308;&#x309;&#x30A;&#x30B;',
      '&#x30C;&#x30D;&#x30E;&#x30F;&#x310;&#x311;&#x312;&#x313;&#x314;&#x315;&#x31B;&#x31C;',
      '&#x323;&#x324;&#x325;&#x326;&#x327;&#x328;&#x32D;&#x32E;&#x330;&#x331;&#x332;&#x333;',
      '&#x360;&#x361;&#xFE20;&#xFE21;&#xFE22;&#xFE23;')"/>

  <!-- The title in a field, without the statement of responsibility. -->
  <xsl:template name="title">
    <xsl:call-template name="trimmed">
      <xsl:with-param name="text">
        <xsl:for-each select="*[contains('abfgknps', @code)][normalize-space()][last()]">
          <xsl:for-each select="preceding-sibling::*[contains('abfghknps', @code)] | .">
            <xsl:choose>
              <xsl:when test="@code != 'h'"><xsl:value-of select="concat(' ', normalize-space())"/></xsl:when>
              <xsl:when test="preceding-sibling::*[contains('abfgknps', @code)][normalize-space()]">
                <xsl:value-of select="substring-after(normalize-space(), ']')"/>
              </xsl:when>
            </xsl:choose>
          </xsl:for-each>
        </xsl:for-each>
      </xsl:with-param>
    </xsl:call-template>
  </xsl:template>

  <!-- The name in a field, without its roles. In a meeting's name, $e is a subordinate unit. -->
  <xsl:template name="name">
    <xsl:variable name="tag" select="concat(normalize-space(self::*[@tag = '880']/*[@code = '6']), @tag)"/>
    <xsl:call-template name="trimmed">
      <xsl:with-param name="text">
        <xsl:for-each select="*[contains('abcdnq', @code) or @code = 'e' and substring($tag, 2, 2) = '11']">
          <xsl:value-of select="concat(., ' ')"/>
        </xsl:for-each>
      </xsl:with-param>
    </xsl:call-template>
  </xsl:template>

  <!-- The words for the roles of authors and their like, and for those who serve another's work. -->
  <xsl:variable name="m:creators">
    arc architect art artist aus author_of_screenplay screenwriter aut authors auth joint_author
    jt_author jt_auth co-author coauthor writer main_author corporate_author autor autora autore
    auteur verfasser verfasserin verf forfattare forfatter kirjoittaja автор author chr
    choreographer cmp komponist komponistin compositeur composer cre creator ctg cartographer dis
    dissertant enj enacting_jurisdiction fmk filmmaker inv inventor ive interviewee lbt librettist
    lsa landscape_architect lyr lyricist pht photog fotograf photographer prg programmer scl
    sculptor swd software_developer
  </xsl:variable>
  <xsl:variable name="m:secondary">
    aft author_of_afterword author_of_colophon author_of_afterword_colophon_etc aui
    author_of_introduction introduction introd author_of_introduction_etc ctb contributor dgs
    supervisor degree_supervisor dnr donor edc editor_of_compilation edt ed eds editors joint_ed
    jt_ed joint_editor co-editor coeditor hrsg herausgeber herausgeberin editeur_scientifique
    toimittaja редактор editor fmo former_owner ths advisor adviser thesis_adviser thesis_advisor
    trl tr trans transl joint_tr joint_translator ubersetzer ubersetzerin ubers traducteur
    traductor traduttore oversattare kaantaja переводчик translator wac writer_of_added_commentary
    wam writer_of_accompanying_material wat writer_of_added_text waw writer_of_afterword wfw
    writer_of_foreword win writer_of_introduction wpr writer_of_preface wst
    writer_of_supplementary_textual_content
  </xsl:variable>

  <!-- "yes" if the name in a field is a creator's, and else nothing. A main entry is one unless
       all its roles are secondary. An 880 has the roles of the field that it is linked to. -->
  <xsl:template name="is-creator">
    <xsl:variable name="link" select="normalize-space(self::*[@tag = '880']/*[@code = '6'])"/>
    <xsl:variable name="tag" select="substring(concat($link, @tag), 1, 3)"/>
    <xsl:variable name="codes" select="concat('4', substring('ej', 1 + (substring($tag, 2) = '11'), 1))"/>
    <xsl:variable name="linked" select="self::*[$link]/../*[@tag = $tag]
        [substring(normalize-space(*[@code = '6']), 1, 6) = concat('880', substring($link, 4, 3))][1]
        /*[contains($codes, @code)][translate(normalize-space(), ' .,;:', '')]"/>
    <xsl:variable name="roles" select="$linked
        | *[not($linked)][contains($codes, @code)][translate(normalize-space(), ' .,;:', '')]"/>
    <xsl:variable name="kinds">
      <xsl:for-each select="$roles">
        <xsl:call-template name="m:kind-of-role">
          <xsl:with-param name="text" select="substring-before(concat(normalize-space(), ' and '), ' and ')"/>
        </xsl:call-template>
        <xsl:call-template name="m:kind-of-role">
          <xsl:with-param name="text" select="substring-after(normalize-space(), ' and ')"/>
        </xsl:call-template>
      </xsl:for-each>
    </xsl:variable>
    <xsl:if test="not($roles) or contains($kinds, 'creator') or starts-with($tag, '1') and contains($kinds, 'other')">yes</xsl:if>
  </xsl:template>

  <xsl:template name="m:kind-of-role">
    <xsl:param name="text"/>
    <xsl:variable name="plain" select="normalize-space(translate($text,
        concat($m:upper, 'ÄäÉéÖöÜüАВДЕИКОПРТЧ[]().,;:', $m:accents), concat($m:lower, 'aaeeoouuавдеикопртч')))"/>
    <xsl:variable name="code" select="substring(substring-after($plain, '/relators/'), 1, 3)"/>
    <xsl:variable name="word" select="concat(' ', $code, translate(substring($plain, 1 div not($code)), ' ', '_'), ' ')"/>
    <xsl:choose>
      <xsl:when test="not($plain)"/>
      <xsl:when test="contains(translate($m:creators, '&#10;', ' '), $word)">creator</xsl:when>
      <xsl:when test="not(contains(translate($m:secondary, '&#10;', ' '), $word))">other</xsl:when>
    </xsl:choose>
  </xsl:template>

  <!-- The ISBN in a subfield, without hyphens, spaces or a qualifier such as "(pbk.)". If there
       is no whole number, the subfield's first word. -->
  <xsl:template name="isbn">
    <xsl:variable name="number"><xsl:call-template name="m:isbn-in"/></xsl:variable>
    <xsl:value-of select="$number"/>
    <xsl:if test="not(string($number))">
      <xsl:value-of select="substring-before(concat(translate(normalize-space(), '(:', '  '), ' '), ' ')"/>
    </xsl:if>
  </xsl:template>

  <!-- Tries each run of digits in a text as the start of an ISBN. -->
  <xsl:template name="m:isbn-in">
    <xsl:param name="text" select="normalize-space()"/>
    <xsl:variable name="mask" select="translate($text, '012345678', '999999999')"/>
    <xsl:if test="contains($mask, '9')">
      <xsl:variable name="start" select="string-length(substring-before($mask, '9')) + 1"/>
      <xsl:variable name="rest" select="substring($text, $start)"/>
      <xsl:variable name="number">
        <xsl:call-template name="m:isbn-digits"><xsl:with-param name="text" select="$rest"/></xsl:call-template>
      </xsl:variable>
      <xsl:value-of select="$number"/>
      <xsl:variable name="next" select="substring(translate($rest, '0123456789', ''), 1, 1)"/>
      <xsl:if test="$next and not(string($number))">
        <xsl:call-template name="m:isbn-in"><xsl:with-param name="text" select="substring-after($rest, $next)"/></xsl:call-template>
      </xsl:if>
    </xsl:if>
  </xsl:template>

  <!-- Takes one more digit. $found is the longest whole number so far. -->
  <xsl:template name="m:isbn-digits">
    <xsl:param name="text"/>
    <xsl:param name="digits" select="''"/>
    <xsl:param name="found" select="''"/>
    <xsl:variable name="at" select="1 + contains(' -&#x2010;&#x2013;', substring($text, 1, 1))"/>
    <xsl:variable name="next" select="translate(substring($text, $at, 1), 'x', 'X')"/>
    <xsl:variable name="more" select="concat($digits, $next)"/>
    <xsl:variable name="length" select="string-length($more)"/>
    <xsl:variable name="is-long" select="(starts-with($more, '978') or starts-with($more, '979')) and not(contains($more, 'X'))"/>
    <xsl:choose>
      <xsl:when test="($next >= 0 or $next = 'X' and $length = 10) and $length &lt;= 10 + 3 * $is-long">
        <xsl:call-template name="m:isbn-digits">
          <xsl:with-param name="text" select="substring($text, $at + 1)"/>
          <xsl:with-param name="digits" select="$more"/>
          <xsl:with-param name="found">
            <xsl:choose>
              <xsl:when test="($length = 10 or $length = 13) and not(substring($text, $at + 1, 1) >= 0)"><xsl:value-of select="$more"/></xsl:when>
              <xsl:otherwise><xsl:value-of select="$found"/></xsl:otherwise>
            </xsl:choose>
          </xsl:with-param>
        </xsl:call-template>
      </xsl:when>
      <xsl:otherwise><xsl:value-of select="$found"/></xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <!-- The selected subfields as one phrase, without the ISBD punctuation at its end. -->
  <xsl:template match="*" mode="phrase">
    <xsl:choose>
      <xsl:when test="position() = last()"><xsl:call-template name="trimmed"/></xsl:when>
      <xsl:otherwise><xsl:call-template name="m:shown"/><xsl:text> </xsl:text></xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <!-- The selected subfields as one sentence, with all its punctuation. -->
  <xsl:template match="*" mode="sentence">
    <xsl:if test="position() > 1"><xsl:text> </xsl:text></xsl:if>
    <xsl:call-template name="m:shown"/>
  </xsl:template>

  <!-- The selected subfields as a heading, with two hyphens before each subdivision. -->
  <xsl:template match="*" mode="heading">
    <xsl:if test="position() > 1">
      <xsl:choose>
        <xsl:when test="contains('vxyz', @code)">--</xsl:when>
        <xsl:otherwise><xsl:text> </xsl:text></xsl:otherwise>
      </xsl:choose>
    </xsl:if>
    <xsl:choose>
      <xsl:when test="position() = last()"><xsl:call-template name="trimmed"/></xsl:when>
      <xsl:otherwise><xsl:call-template name="m:shown"/></xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <!-- The selected subfields of a title. The medium, $h, is no part of it, but carries the
       punctuation that leads to the next part. -->
  <xsl:template match="*" mode="title">
    <xsl:choose>
      <xsl:when test="@code = 'h'">
        <xsl:if test="position() > 1">
          <xsl:value-of select="substring-after(normalize-space(), ']')"/>
        </xsl:if>
      </xsl:when>
      <xsl:otherwise>
        <xsl:if test="position() > 1"><xsl:text> </xsl:text></xsl:if>
        <xsl:choose>
          <xsl:when test="position() = last()"><xsl:call-template name="trimmed"/></xsl:when>
          <xsl:otherwise><xsl:call-template name="m:shown"/></xsl:otherwise>
        </xsl:choose>
      </xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <!-- A text, by default the context node's, without its last mark. A full stop stays after an
       initial, in an ellipsis and in a few common abbreviations. -->
  <xsl:template name="trimmed">
    <xsl:param name="text" select="."/>
    <xsl:variable name="s">
      <xsl:call-template name="m:shown"><xsl:with-param name="text" select="$text"/></xsl:call-template>
    </xsl:variable>
    <xsl:variable name="n" select="string-length($s)"/>
    <xsl:variable name="stop">
      <xsl:if test="substring($s, $n) = '.'">
        <xsl:variable name="end" select="concat(' ', substring($s, $n - 15), '&#10;')"/>
        <xsl:variable name="letters" select="concat('  ', translate($end, concat($m:accents, '&#10;'), ''))"/>
        <xsl:variable name="k" select="string-length($letters)"/>
        <xsl:variable name="is-initial" select="not(substring($letters, $k - 1, 1) >= 0)
            and (contains(' .,', substring($letters, $k - 2, 1)) or substring($letters, $k - 3, 2) = '.-')"/>
        <xsl:variable name="is-tied-initial" select="contains(' .', substring($letters, $k - 3, 1))
            and (substring($s, $n - 1, 1) = '&#xFE21;' or substring($s, $n - 2, 1) = '&#x361;')"/>
        <xsl:if test="$is-initial or $is-tied-initial or contains($end, 'th cent.&#10;')
            or contains('|Inc.|Ltd.|etc.| Jr.| Sr.| Co.| ed.|', concat('|', substring($end, string-length($end) - 4, 4), '|'))
            or contains('|Dept.|Bros.|Corp.|Aufl.|', concat('|', substring($s, $n - 4), '|'))">.</xsl:if>
      </xsl:if>
    </xsl:variable>
    <xsl:value-of select="normalize-space(substring($s, 1, $n - (contains('.,:;/=&#x60C;&#x61B;', substring($s, $n)) and $stop != '.')))"/>
  </xsl:template>

  <!-- A text without HTML, and without the marks around words that sorting skips. -->
  <xsl:template name="m:shown">
    <xsl:param name="text" select="."/>
    <xsl:variable name="s" select="normalize-space(translate($text, '&#x88;&#x89;&#x98;&#x9C;', ''))"/>
    <xsl:choose>
      <xsl:when test="contains($s, '&lt;') or contains($s, '&amp;')">
        <xsl:variable name="lower" select="translate($s, $m:upper, $m:lower)"/>
        <xsl:variable name="without-tags">
          <xsl:call-template name="m:without-tags">
            <xsl:with-param name="text" select="$s"/>
            <!-- A lone tag may be what a text is about. -->
            <xsl:with-param name="is-html" select="contains($s, '&lt;/') or contains($lower, '&lt;br') or starts-with($lower, '&lt;p>')"/>
          </xsl:call-template>
        </xsl:variable>
        <xsl:variable name="plain">
          <xsl:call-template name="m:without-entities"><xsl:with-param name="text" select="$without-tags"/></xsl:call-template>
        </xsl:variable>
        <xsl:value-of select="normalize-space(translate($plain, substring('&#160;', 1, contains($s, '&lt;/')), ' '))"/>
      </xsl:when>
      <xsl:otherwise><xsl:value-of select="$s"/></xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <xsl:template name="m:without-tags">
    <xsl:param name="text"/>
    <xsl:param name="is-html"/>
    <xsl:value-of select="substring-before(concat($text, '&lt;'), '&lt;')"/>
    <xsl:if test="contains($text, '&lt;')">
      <xsl:variable name="rest" select="substring-after($text, '&lt;')"/>
      <xsl:variable name="tag" select="substring-before($rest, '>')"/>
      <xsl:variable name="words" select="normalize-space(translate($tag, concat($m:upper, '/'), concat($m:lower, ' ')))"/>
      <xsl:variable name="name" select="concat(' ', substring-before(concat($words, ' '), ' '), ' ')"/>
      <!-- An attribute has a value, so that a comparison is not taken for a tag. -->
      <xsl:variable name="is-tag" select="$is-html and $words and not(starts-with($tag, ' ') or contains($tag, '&lt;'))
          and (not(contains($words, ' ')) or contains($words, '='))"/>
      <xsl:variable name="is-block" select="$is-tag and contains(
          ' blockquote br dd div dl dt h1 h2 h3 h4 h5 h6 hr li ol p pre table tbody td th thead tr ul ', $name)"/>
      <xsl:variable name="is-inline" select="$is-tag and contains(
          ' a abbr b big cite code em font i img q s small span strong sub sup tt u ', $name)"/>
      <xsl:variable name="skipped" select="substring(substring-before($rest, '>>'), 2)"/>
      <xsl:variable name="is-skipped" select="starts-with($rest, '&lt;') and $skipped and string-length($skipped) &lt; 32
          and not(starts-with($skipped, ' ')) and $skipped = translate($skipped, '&lt;>', '')"/>
      <xsl:choose>
        <xsl:when test="$is-skipped"><xsl:value-of select="$skipped"/></xsl:when>
        <xsl:when test="$is-block"><xsl:text> </xsl:text></xsl:when>
        <xsl:when test="not($is-inline)">&lt;</xsl:when>
      </xsl:choose>
      <xsl:call-template name="m:without-tags">
        <xsl:with-param name="text" select="substring($rest,
            1 + $is-skipped * (string-length($skipped) + 3) + ($is-block or $is-inline) * (string-length($tag) + 1))"/>
        <xsl:with-param name="is-html" select="$is-html"/>
      </xsl:call-template>
    </xsl:if>
  </xsl:template>

  <!-- XSLT 1.0 cannot make a character from its number, so only these entities are known. -->
  <xsl:variable name="m:entities">
    amp=&amp; lt=&lt; gt=&gt; quot=" apos=' nbsp=&#160; #160=&#160; #39=' #x27=' #34=" #38=&amp;
    Agrave=À Aacute=Á Acirc=Â Atilde=Ã Auml=Ä Aring=Å AElig=Æ Ccedil=Ç Egrave=È Eacute=É Ecirc=Ê
    Euml=Ë Igrave=Ì Iacute=Í Icirc=Î Iuml=Ï ETH=Ð Ntilde=Ñ Ograve=Ò Oacute=Ó Ocirc=Ô Otilde=Õ
    Ouml=Ö times=× Oslash=Ø Ugrave=Ù Uacute=Ú Ucirc=Û Uuml=Ü Yacute=Ý THORN=Þ szlig=ß agrave=à
    aacute=á acirc=â atilde=ã auml=ä aring=å aelig=æ ccedil=ç egrave=è eacute=é ecirc=ê euml=ë
    igrave=ì iacute=í icirc=î iuml=ï eth=ð ntilde=ñ ograve=ò oacute=ó ocirc=ô otilde=õ ouml=ö
    divide=÷ oslash=ø ugrave=ù uacute=ú ucirc=û uuml=ü yacute=ý thorn=þ yuml=ÿ copy=© reg=® deg=°
    sect=§ laquo=« raquo=» pound=£ euro=€ ndash=– mdash=— lsquo=‘ rsquo=’ ldquo=“ rdquo=” hellip=…
    #8211=– #8212=— #8216=‘ #8217=’ #8220=“ #8221=”
  </xsl:variable>

  <xsl:template name="m:without-entities">
    <xsl:param name="text"/>
    <xsl:value-of select="substring-before(concat($text, '&amp;'), '&amp;')"/>
    <xsl:if test="contains($text, '&amp;')">
      <xsl:variable name="rest" select="substring-after($text, '&amp;')"/>
      <xsl:variable name="name" select="substring-before($rest, ';')"/>
      <xsl:variable name="character" select="substring(substring-after($m:entities, concat(' ', $name, '=')), 1, 1)"/>
      <xsl:value-of select="substring(concat($character, '&amp;'), 1, 1)"/>
      <xsl:call-template name="m:without-entities">
        <xsl:with-param name="text" select="substring($rest, 1 + boolean($character) * (string-length($name) + 1))"/>
      </xsl:call-template>
    </xsl:if>
  </xsl:template>

</xsl:stylesheet>
