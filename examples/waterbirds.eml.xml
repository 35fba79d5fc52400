<?xml version="1.0" encoding="UTF-8"?>
<!-- A mistake on purpose: LifeWatch's profile asks for the creator's e-mail address, and there is none. -->
<eml:eml xmlns:eml="https://eml.ecoinformatics.org/eml-2.2.0" packageId="salterne.31.1" system="https://salterne.example.org">
  <dataset id="dataset">
    <alternateIdentifier>https://doi.org/10.5072/salterne.birds</alternateIdentifier>
    <title>Wintering waterbirds of the Salterne salt pans</title>
    <creator id="author">
      <individualName><givenName>Tobias</givenName><surName>Marlowen</surName></individualName>
      <organizationName>Salterne Marine Station</organizationName>
      <positionName>Warden</positionName>
    </creator>
    <pubDate>2013-03-14</pubDate>
    <language>eng</language>
    <abstract><para>Counts of flamingos, made each January from the dyke between the salt pans and the lagoon.</para></abstract>
    <keywordSet><keyword>birds</keyword><keyword>lagoon</keyword></keywordSet>
    <licensed><licenseName>CC0-1.0</licenseName><url>https://creativecommons.org/publicdomain/zero/1.0/</url></licensed>
    <coverage>
      <geographicCoverage>
        <geographicDescription>The salt pans east of the lagoon</geographicDescription>
        <boundingCoordinates>
          <westBoundingCoordinate>17.5</westBoundingCoordinate>
          <eastBoundingCoordinate>17.75</eastBoundingCoordinate>
          <northBoundingCoordinate>40.6</northBoundingCoordinate>
          <southBoundingCoordinate>40.5</southBoundingCoordinate>
        </boundingCoordinates>
      </geographicCoverage>
      <temporalCoverage>
        <rangeOfDates>
          <beginDate><calendarDate>1998</calendarDate></beginDate>
          <endDate><calendarDate>2012</calendarDate></endDate>
        </rangeOfDates>
      </temporalCoverage>
      <taxonomicCoverage>
        <taxonomicClassification>
          <taxonRankName>Species</taxonRankName>
          <taxonRankValue>Phoenicopterus roseus</taxonRankValue>
          <commonName>greater flamingo</commonName>
        </taxonomicClassification>
      </taxonomicCoverage>
    </coverage>
    <annotation>
      <propertyURI label="was collected at">https://w3id.org/fairweave/ns#wasCollectedAt</propertyURI>
      <valueURI label="Salterne lagoon">urn:uuid:4e9b2c70-51d8-4a36-b7f2-000000000001</valueURI>
    </annotation>
    <contact><references>author</references></contact>
    <publisher><organizationName>Salterne Marine Station</organizationName></publisher>
    <otherEntity>
      <entityName>January counts</entityName>
      <physical>
        <objectName>salterne.31.1.csv</objectName>
        <size unit="byte">2140</size>
        <dataFormat><externallyDefinedFormat><formatName>text/csv</formatName></externallyDefinedFormat></dataFormat>
        <distribution><online><url function="download">https://salterne.example.org/files/salterne.31.1.csv</url></online></distribution>
      </physical>
      <entityType>table</entityType>
    </otherEntity>
  </dataset>
</eml:eml>
