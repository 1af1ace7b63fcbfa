<?xml version="1.0" encoding="UTF-8"?>
<resource xmlns="http://datacite.org/schema/kernel-4">
  <identifier identifierType="DOI">10.5072/1001</identifier>
  <creators><creator><creatorName nameType="Personal">Åkesson, Märta</creatorName><nameIdentifier nameIdentifierScheme="ORCID">0000-0002-1825-0097</nameIdentifier><affiliation>Harbour Office</affiliation></creator></creators>
  <titles><title xml:lang="en">Tide tables</title></titles>
  <publisher>Harbour Office</publisher>
  <publicationYear>1921</publicationYear>
  <resourceType resourceTypeGeneral="Dataset"/>
  <rightsList><rights rightsURI="https://creativecommons.org/licenses/by/4.0/"/></rightsList>
  <geoLocations><geoLocation><geoLocationPoint><pointLongitude>0</pointLongitude><pointLatitude>57.7</pointLatitude></geoLocationPoint></geoLocation></geoLocations>
  <fundingReferences><fundingReference><funderName>Sea Fund</funderName><awardNumber awardURI="https://example.org/7">7</awardNumber></fundingReference></fundingReferences>
</resource>
