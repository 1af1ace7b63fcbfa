<?xml version="1.0" encoding="UTF-8"?>
<itemContainer xmlns="http://omeka.org/schemas/omeka-xml/v5">
  <item itemId="1001" public="1" featured="0">
    <fileContainer><file fileId="3"><src>https://example.org/files/original/a.jpg</src>
      <elementSetContainer><elementSet><name>Dublin Core</name><elementContainer><element><name>Title</name><elementTextContainer><elementText><text>Scan 3</text></elementText></elementTextContainer></element></elementContainer></elementSet></elementSetContainer>
    </file></fileContainer>
    <collection collectionId="2" public="0"><name>SECRET</name></collection>
    <itemType itemTypeId="6"><name>Still Image</name><elementContainer><element><name>Donor's address</name><elementTextContainer><elementText><text>SECRET</text></elementText></elementTextContainer></element></elementContainer></itemType>
    <elementSetContainer><elementSet elementSetId="1"><name>Dublin Core</name><elementContainer>
      <element><name>Title</name><description>A name</description><elementTextContainer><elementText><text>&lt;em&gt;Tide&lt;/em&gt; tables</text></elementText></elementTextContainer></element>
      <element><name>Creator</name><elementTextContainer><elementText><text>Åkesson, Märta</text></elementText></elementTextContainer></element>
      <element><name>Date Issued</name><elementTextContainer><elementText><text>1921</text></elementText></elementTextContainer></element>
    </elementContainer></elementSet></elementSetContainer>
    <tagContainer><tag tagId="1"><name>tides</name></tag></tagContainer>
  </item>
  <item itemId="1002" public="0"/>
</itemContainer>
