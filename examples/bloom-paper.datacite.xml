<?xml version="1.0" encoding="UTF-8"?>
<resource xmlns="http://datacite.org/schema/kernel-4">
  <identifier identifierType="DOI">10.5072/salterne.blooms</identifier>
  <creators>
    <creator>
      <creatorName nameType="Personal">Venturelle, Ilaria</creatorName>
      <nameIdentifier nameIdentifierScheme="ORCID" schemeURI="https://orcid.org">0000-0002-1825-0097</nameIdentifier>
    </creator>
  </creators>
  <titles><title xml:lang="en">Spring blooms come earlier in the Salterne lagoon</title></titles>
  <publisher>Salterne Press</publisher>
  <publicationYear>2023</publicationYear>
  <resourceType resourceTypeGeneral="JournalArticle"/>
  <relatedIdentifiers>
    <relatedIdentifier relatedIdentifierType="DOI" relationType="References">10.5072/salterne.plankton</relatedIdentifier>
  </relatedIdentifiers>
  <rightsList><rights rightsURI="https://creativecommons.org/licenses/by/4.0/">CC BY 4.0</rights></rightsList>
  <descriptions><description descriptionType="Abstract">In three years the first bloom of diatoms moved forward by nine days.</description></descriptions>
</resource>
