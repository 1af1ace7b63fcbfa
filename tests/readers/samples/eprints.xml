<?xml version="1.0" encoding="utf-8"?>
<eprints xmlns="http://eprints.org/ep2/data/2.0">
  <eprint id="https://example.org/id/eprint/1001">
    <eprintid>1001</eprintid>
    <documents>
      <document id="https://example.org/id/document/5">
        <files><file><filename>SECRET.pdf</filename><url>https://example.org/1/SECRET.pdf</url></file></files>
        <security>staffonly</security><date_embargo>2040-01-01</date_embargo>
      </document>
      <document id="https://example.org/id/document/6">
        <files><file><filename>preview.png</filename><url>https://example.org/2/SECRET.png</url></file></files>
        <security>public</security>
        <relation>
          <item><type>http://eprints.org/relation/isVolatileVersionOf</type><uri>/id/document/5</uri></item>
          <item><type>http://eprints.org/relation/ispreviewThumbnailVersionOf</type><uri>/id/document/5</uri></item>
        </relation>
      </document>
    </documents>
    <eprint_status>archive</eprint_status>
    <type>article</type>
    <contact_email>SECRET@example.org</contact_email>
    <creators><item><name><family>Åkesson</family><given>Märta</given></name><id>SECRET@example.org</id></item></creators>
    <contributors><item><type>http://www.loc.gov/loc.terms/relators/ILL</type><name><family>Lind</family><given>Per</given></name></item></contributors>
    <title>Tide tables</title>
    <keywords>tides; harbours, small</keywords>
    <note>Copies from SECRET@example.org</note>
    <suggestions>SECRET</suggestions>
    <date>1921</date><date_type>published</date_type>
    <publication>Harbour Notes</publication><volume>3</volume><pagerange>10-19</pagerange><issn>0317-8471</issn>
  </eprint>
  <eprint><eprintid>1002</eprintid><eprint_status>buffer</eprint_status><title>SECRET</title></eprint>
</eprints>
