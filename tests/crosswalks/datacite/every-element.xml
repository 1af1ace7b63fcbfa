<resource xmlns="http://datacite.org/schema/kernel-4">
  <identifier identifierType="DOI">10.5072/tides</identifier>
  <creators><creator><creatorName nameType="Personal" xml:lang="en">Doe, Jane</creatorName><givenName>Jane</givenName><familyName>Doe</familyName><nameIdentifier nameIdentifierScheme="ORCID" schemeURI="https://orcid.org">https://orcid.org/0000-0002-1825-0097</nameIdentifier><affiliation affiliationIdentifier="x">Harbour College</affiliation></creator></creators>
  <titles><title titleType="TranslatedTitle" xml:lang="de">Gezeitentafeln</title><title titleType="Subtitle">a guide</title><title xml:lang="en">Tide tables</title></titles>
  <publisher publisherIdentifier="x" publisherIdentifierScheme="local">Example Press</publisher>
  <publicationYear>1999</publicationYear>
  <resourceType resourceTypeGeneral="Dataset">Gauge readings</resourceType>
  <subjects><subject subjectScheme="LCSH" valueURI="https://example.org/tides" classificationCode="551">Tides</subject></subjects>
  <contributors><contributor contributorType="DataCurator"><contributorName>Roe, R.</contributorName></contributor></contributors>
  <dates><date dateType="Created" dateInformation="first draft">1998</date><date dateType="Coverage">1990/1995</date></dates>
  <language>nl</language>
  <alternateIdentifiers><alternateIdentifier alternateIdentifierType="ISBN">978-0-306-40615-7</alternateIdentifier></alternateIdentifiers>
  <relatedIdentifiers><relatedIdentifier relatedIdentifierType="DOI" relationType="IsDerivedFrom" resourceTypeGeneral="Text" schemeType="XSD">10.5072/log</relatedIdentifier></relatedIdentifiers>
  <sizes><size>2 MB</size></sizes><formats><format>text/csv</format></formats><version>1.1</version>
  <rightsList><rights rightsURI="https://creativecommons.org/licenses/by/4.0/" rightsIdentifier="CC-BY-4.0">CC BY</rights></rightsList>
  <descriptions><description descriptionType="Abstract">High<br/>and low.</description></descriptions>
  <geoLocations><geoLocation>
    <geoLocationPlace>Humber</geoLocationPlace>
    <geoLocationPoint><pointLongitude>-0.3</pointLongitude><pointLatitude>53.7</pointLatitude></geoLocationPoint>
    <geoLocationBox><westBoundLongitude>-1</westBoundLongitude><eastBoundLongitude>0</eastBoundLongitude><southBoundLatitude>53</southBoundLatitude><northBoundLatitude>54</northBoundLatitude></geoLocationBox>
    <geoLocationPolygon>
      <polygonPoint><pointLongitude>0</pointLongitude><pointLatitude>0</pointLatitude></polygonPoint>
      <polygonPoint><pointLongitude>1</pointLongitude><pointLatitude>0</pointLatitude></polygonPoint>
      <polygonPoint><pointLongitude>1</pointLongitude><pointLatitude>1</pointLatitude></polygonPoint>
      <polygonPoint><pointLongitude>0</pointLongitude><pointLatitude>0</pointLatitude></polygonPoint>
    </geoLocationPolygon>
  </geoLocation></geoLocations>
  <fundingReferences><fundingReference><funderName>Sea Fund</funderName><funderIdentifier funderIdentifierType="Crossref Funder ID">https://doi.org/10.13039/501100000780</funderIdentifier><awardNumber awardURI="https://example.org/7">7</awardNumber><awardTitle>Ebb</awardTitle></fundingReference></fundingReferences>
  <relatedItems><relatedItem relatedItemType="Journal" relationType="IsPublishedIn">
    <relatedItemIdentifier relatedItemIdentifierType="ISSN">0378-5955</relatedItemIdentifier>
    <creators><creator><creatorName>Poe, P.</creatorName></creator></creators><titles><title>Coastal Notes</title></titles>
    <publicationYear>1999</publicationYear><volume>3</volume><issue>2</issue><number numberType="Article">4</number><firstPage>10</firstPage><lastPage>19</lastPage>
    <publisher>Example Press</publisher><edition>1</edition>
    <contributors><contributor contributorType="Editor"><contributorName>Moe, M.</contributorName></contributor></contributors>
  </relatedItem></relatedItems>
</resource>
