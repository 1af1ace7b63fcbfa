<?xml version="1.0" encoding="UTF-8"?>
<collection xmlns="http://www.loc.gov/MARC21/slim">
  <record>
    <leader>00221nam a2200085 i 4500</leader>
    <controlfield tag="001">b1</controlfield>
    <controlfield tag="008">240101s1862    fr            000 1 fre d</controlfield>
    <datafield ind1="1" ind2=" " tag="100">
      <subfield code="a">Hugo, Victor,</subfield>
      <subfield code="d">1802-1885.</subfield>
    </datafield>
    <datafield ind1="1" ind2="4" tag="245">
      <subfield code="a">Les Misérables /</subfield>
      <subfield code="c">Victor Hugo.</subfield>
    </datafield>
    <datafield ind1=" " ind2="0" tag="650">
      <subfield code="a">Revolutions</subfield>
      <subfield code="z">France.</subfield>
    </datafield>
  </record>
  <record>
    <leader>00156nam a2200073 i 4500</leader>
    <controlfield tag="001">b2</controlfield>
    <controlfield tag="008">240101s1812    gw            000 1 ger d</controlfield>
    <datafield ind1=" " ind2=" " tag="020">
      <subfield code="c">$12</subfield>
    </datafield>
    <datafield ind1="0" ind2="0" tag="245">
      <subfield code="a">Kinder- und Hausmärchen.</subfield>
    </datafield>
  </record>
  <record>
    <leader>00166nam a2200073 i 4500</leader>
    <controlfield tag="001">b3</controlfield>
    <controlfield tag="008">240101s1876    sp            000 1 spa d</controlfield>
    <datafield ind1="1" ind2=" " tag="100">
      <subfield code="a">Pérez Galdós, Benito.</subfield>
    </datafield>
    <datafield ind1="1" ind2="0" tag="245">
      <subfield code="a">Doña Perfecta.</subfield>
    </datafield>
  </record>
</collection>
