<?xml version="1.0" encoding="UTF-8"?>
<eml:eml xmlns:eml="https://eml.ecoinformatics.org/eml-2.2.0" packageId="salterne.12.2" system="https://salterne.example.org">
  <dataset id="dataset">
    <alternateIdentifier>doi:10.5072/salterne.plankton</alternateIdentifier>
    <title>Phytoplankton of the Salterne lagoon</title>
    <creator id="author">
      <individualName><givenName>Ilaria</givenName><surName>Venturelle</surName></individualName>
      <organizationName>Salterne Marine Station</organizationName>
      <positionName>Researcher</positionName>
      <electronicMailAddress>venturelle@example.org</electronicMailAddress>
      <userId directory="https://orcid.org">0000-0002-1825-0097</userId>
    </creator>
    <pubDate>2022-03-14</pubDate>
    <language>eng</language>
    <abstract><para>Monthly counts of phytoplankton cells at four stations of a brackish lagoon, from the inlet to the reed beds.</para></abstract>
    <keywordSet><keyword>phytoplankton</keyword><keyword>lagoon</keyword></keywordSet>
    <licensed><licenseName>CC-BY-4.0</licenseName><url>https://creativecommons.org/licenses/by/4.0/</url></licensed>
    <distribution><online><url function="download">https://salterne.example.org/files/salterne.12.2.csv</url></online></distribution>
    <coverage>
      <geographicCoverage>
        <geographicDescription>The Salterne lagoon and its inlet</geographicDescription>
        <boundingCoordinates>
          <westBoundingCoordinate>17.25</westBoundingCoordinate>
          <eastBoundingCoordinate>17.5</eastBoundingCoordinate>
          <northBoundingCoordinate>40.75</northBoundingCoordinate>
          <southBoundingCoordinate>40.5</southBoundingCoordinate>
        </boundingCoordinates>
      </geographicCoverage>
      <temporalCoverage>
        <rangeOfDates>
          <beginDate><calendarDate>2019-01-15</calendarDate></beginDate>
          <endDate><calendarDate>2021-12-14</calendarDate></endDate>
        </rangeOfDates>
      </temporalCoverage>
      <taxonomicCoverage>
        <taxonomicClassification>
          <taxonRankName>Class</taxonRankName>
          <taxonRankValue>Bacillariophyceae</taxonRankValue>
          <commonName>diatoms</commonName>
        </taxonomicClassification>
      </taxonomicCoverage>
    </coverage>
    <annotation>
      <propertyURI label="was collected at">https://w3id.org/fairweave/ns#wasCollectedAt</propertyURI>
      <valueURI label="Salterne lagoon">urn:uuid:4e9b2c70-51d8-4a36-b7f2-000000000001</valueURI>
    </annotation>
    <contact><references>author</references></contact>
    <publisher><organizationName>Salterne Marine Station</organizationName></publisher>
    <dataTable>
      <entityName>Cell counts</entityName>
      <physical>
        <objectName>counts.csv</objectName>
        <size unit="byte">48213</size>
        <dataFormat><textFormat><attributeOrientation>column</attributeOrientation><simpleDelimited><fieldDelimiter>,</fieldDelimiter></simpleDelimited></textFormat></dataFormat>
        <distribution><online><url function="download">https://salterne.example.org/files/counts.csv</url></online></distribution>
      </physical>
      <attributeList>
        <attribute>
          <attributeName>density</attributeName>
          <attributeLabel>Cell density</attributeLabel>
          <attributeDefinition>Cells in a litre of water</attributeDefinition>
          <measurementScale><ratio><unit><standardUnit>numberPerLiter</standardUnit></unit><numericDomain><numberType>real</numberType></numericDomain></ratio></measurementScale>
        </attribute>
      </attributeList>
    </dataTable>
  </dataset>
</eml:eml>
