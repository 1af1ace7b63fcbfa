<?xml version="1.0" encoding="UTF-8"?>
<records xmlns="http://www.openarchives.org/OAI/2.0/">
  <record>
    <header><identifier>oai:example.org:1001</identifier><datestamp>2020-01-02</datestamp><setSpec>sea</setSpec></header>
    <metadata>
      <oai_dc:dc xmlns:oai_dc="http://www.openarchives.org/OAI/2.0/oai_dc/" xmlns:dc="http://purl.org/dc/elements/1.1/">
        <dc:title>Tide tables</dc:title>
        <dc:creator>Åkesson, Märta</dc:creator>
      </oai_dc:dc>
    </metadata>
  </record>
  <record>
    <header status="deleted"><identifier>oai:example.org:1002</identifier><datestamp>2020-01-02</datestamp></header>
  </record>
</records>
