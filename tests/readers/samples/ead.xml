<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE ead PUBLIC "+//ISBN 1-931666-00-8//DTD ead.dtd (Encoded Archival Description (EAD) Version 2002)//EN" "ead.dtd">
<ead>
  <eadheader audience="internal"><eadid url="https://example.org/SECRET">1001</eadid></eadheader>
  <archdesc level="fonds">
    <did>
      <unittitle>Tide tables</unittitle>
      <unitdate normal="1921/1930">1921&ndash;30</unitdate>
      <origination><persname>Åkesson, Märta</persname></origination>
      <repository><corpname>Harbour Archive</corpname></repository>
      <physloc>SECRET</physloc>
    </did>
    <scopecontent><head>Scope</head><p>Readings by <persname audience="internal">SECRET</persname> the pilots.</p><p>With charts.</p></scopecontent>
    <userestrict><p>No copies.</p></userestrict>
    <dsc>
      <c01 id="s1" level="series">
        <did><unittitle>Logs</unittitle></did>
        <accessrestrict audience="internal"><p>SECRET</p></accessrestrict>
        <c02 level="item"><did><unitdate>1922</unitdate><container type="Box">2</container></did></c02>
      </c01>
      <c01 id="s2" audience="internal">
        <did><unittitle>SECRET</unittitle></did>
        <c02 id="f1" audience="external"><did><unittitle>SECRET</unittitle></did></c02>
      </c01>
    </dsc>
    <controlaccess><geogname source="lcsh">Kattegat</geogname></controlaccess>
  </archdesc>
</ead>
