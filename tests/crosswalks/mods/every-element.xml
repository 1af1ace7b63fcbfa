<mods xmlns="http://www.loc.gov/mods/v3" xmlns:xlink="http://www.w3.org/1999/xlink" version="3.7">
  <titleInfo type="translated" lang="ger" supplied="yes"><title>Gezeitentafeln</title></titleInfo>
  <titleInfo usage="primary" xml:lang="en"><nonSort xml:space="preserve">The</nonSort><title>tide tables</title><subTitle>a guide</subTitle><partNumber>Part 2</partNumber><partName>Neaps</partName></titleInfo>
  <name type="personal">
    <namePart type="given">Jane</namePart><namePart type="family">Doe</namePart><namePart type="date">1950-</namePart>
    <displayForm>Jane Doe</displayForm><affiliation>Harbour College</affiliation><description>Pilot</description>
    <role><roleTerm type="text">Author</roleTerm><roleTerm type="code" authority="marcrelator">aut</roleTerm></role>
    <nameIdentifier type="orcid">0000-0002-1825-0097</nameIdentifier>
    <alternativeName altType="nickname"><namePart>Jay</namePart></alternativeName>
  </name>
  <name type="corporate"><namePart>Harbour Board</namePart><namePart>Survey Office</namePart></name>
  <name><etal/><role><roleTerm valueURI="http://id.loc.gov/vocabulary/relators/edt"/></role></name>
  <typeOfResource manuscript="yes" usage="primary">software, multimedia</typeOfResource>
  <genre authority="dct">Dataset</genre>
  <originInfo eventType="publication">
    <place supplied="yes"><placeTerm type="code" authority="marccountry">enk</placeTerm><placeTerm type="text">Hull</placeTerm></place>
    <publisher>Example Press</publisher>
    <dateCreated encoding="iso8601" qualifier="inferred">19980203</dateCreated>
    <dateIssued point="start" encoding="w3cdtf" keyDate="yes">1999</dateIssued><dateIssued point="end">2001</dateIssued>
    <dateCaptured>1997</dateCaptured><dateValid>2002</dateValid><dateModified calendar="gregorian">2003</dateModified>
    <copyrightDate>1999</copyrightDate><dateOther type="accepted">1998-12</dateOther>
    <edition>2nd ed.</edition><issuance>serial</issuance><frequency>Annual</frequency>
  </originInfo>
  <language objectPart="text"><languageTerm type="text">Dutch</languageTerm><languageTerm type="code" authority="iso639-2b">dut</languageTerm><scriptTerm>Latn</scriptTerm></language>
  <physicalDescription>
    <form type="carrier">online</form><reformattingQuality>access</reformattingQuality><internetMediaType>text/csv</internetMediaType>
    <extent unit="pages">12</extent><digitalOrigin>born digital</digitalOrigin><note type="condition">Damp</note>
  </physicalDescription>
  <abstract contentType="text/html" altFormat="https://example.org/abstract">&lt;p&gt;High&lt;/p&gt;&lt;p&gt;and low.&lt;/p&gt;</abstract>
  <tableOfContents shareable="no" xlink:type="simple" xlink:show="new">Ebb -- Flood</tableOfContents>
  <targetAudience authority="marctarget">adult</targetAudience>
  <note typeURI="https://example.org/notes" altRepGroup="1">x &lt; 5</note>
  <subject authority="lcsh"><topic>Tides</topic><geographic>Humber</geographic><temporal point="start">1990</temporal><temporal point="end">1995</temporal><genre>Tables</genre></subject>
  <subject><name type="personal"><namePart>Roe, R.</namePart></name><titleInfo type="uniform"><title>Log</title></titleInfo></subject>
  <subject><hierarchicalGeographic><country level="1">England</country><region regionType="county">Yorkshire</region><city>Hull</city><area areaType="dock">Queen's Dock</area></hierarchicalGeographic></subject>
  <subject><cartographics><scale>1:500</scale><projection>Mercator</projection><coordinates>53N 0W</coordinates><cartographicExtension/></cartographics><geographicCode authority="iso3166">gb</geographicCode></subject>
  <subject><occupation>Pilots</occupation></subject>
  <classification authority="ddc" edition="23">551.46</classification>
  <relatedItem type="host" otherType="journal">
    <titleInfo><title>Coastal Notes</title></titleInfo><identifier type="issn">0378-5955</identifier>
    <part order="1"><detail type="volume" level="1"><number>3</number><caption>vol.</caption></detail><extent unit="pages"><start>10</start><end>19</end><total>10</total><list>10-19</list></extent><date>1999</date></part>
  </relatedItem>
  <relatedItem type="original" xlink:href="https://doi.org/10.5072/other"/>
  <part><text type="label">Sheet 4</text></part>
  <identifier type="isbn" invalid="yes">0000000000</identifier>
  <identifier type="isbn">978-0-306-40615-7 (pbk.)</identifier>
  <location>
    <physicalLocation>Harbour Library</physicalLocation><shelfLocator>T 12</shelfLocator>
    <url access="preview">https://example.org/small.jpg</url><url usage="primary display">https://doi.org/10.5072/a%3Cb%3E</url>
    <holdingSimple><copyInformation><form>print</form><subLocation>Attic</subLocation><shelfLocator>T 13</shelfLocator><electronicLocator>none</electronicLocator><note>Loose</note><enumerationAndChronology unitType="1">1999</enumerationAndChronology><itemIdentifier type="barcode">7</itemIdentifier></copyInformation></holdingSimple>
    <holdingExternal/>
  </location>
  <accessCondition type="restriction on access">Open access</accessCondition>
  <extension><own:shelf xmlns:own="urn:example" own:row="2">B</own:shelf></extension>
  <recordInfo>
    <recordContentSource authority="marcorg">XX</recordContentSource><recordCreationDate>2020</recordCreationDate><recordChangeDate>2021</recordChangeDate>
    <recordIdentifier source="XX">t1</recordIdentifier><languageOfCataloging><languageTerm>eng</languageTerm></languageOfCataloging>
    <recordOrigin>Typed in</recordOrigin><descriptionStandard>rda</descriptionStandard><recordInfoNote>Brief</recordInfoNote>
  </recordInfo>
</mods>
