<?xml version="1.0" encoding="UTF-8"?>
<modsCollection xmlns="http://www.loc.gov/mods/v3">
  <mods version="3.7">
    <titleInfo><title>Tide tables</title></titleInfo>
    <name type="personal"><namePart>Åkesson, Märta</namePart><role><roleTerm type="code" authority="marcrelator">aut</roleTerm></role></name>
    <name type="personal"><namePart>Lind, Per</namePart><role><roleTerm type="code" authority="marcrelator">ths</roleTerm></role></name>
    <typeOfResource>text</typeOfResource>
    <originInfo><publisher>Harbour Office</publisher><dateIssued>1921</dateIssued></originInfo>
    <note>Water-stained.</note>
    <note>Submitted by SECRET (s@example.org) on 2021-03-04T10:11:12Z</note>
    <subject><topic>Tides</topic></subject>
    <identifier type="issn">0317-8471</identifier>
    <identifier type="barcode">B-77</identifier>
    <extension><shelf xmlns="urn:example:local">North wall</shelf></extension>
    <recordInfo><recordIdentifier>1001</recordIdentifier></recordInfo>
  </mods>
  <mods>
    <titleInfo><title>Light lists</title></titleInfo>
    <identifier type="issn">0317-8471</identifier>
    <identifier type="barcode">B-78</identifier>
  </mods>
</modsCollection>
