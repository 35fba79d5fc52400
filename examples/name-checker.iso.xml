<?xml version="1.0" encoding="UTF-8"?>
<gmd:MD_Metadata xmlns:gmd="http://www.isotc211.org/2005/gmd" xmlns:gco="http://www.isotc211.org/2005/gco"
    xmlns:srv="http://www.isotc211.org/2005/srv" xmlns:xlink="http://www.w3.org/1999/xlink">
  <gmd:fileIdentifier><gco:CharacterString>4e9b2c70-51d8-4a36-b7f2-000000000002</gco:CharacterString></gmd:fileIdentifier>
  <gmd:language><gmd:LanguageCode codeList="#LanguageCode" codeListValue="eng"/></gmd:language>
  <gmd:hierarchyLevel><gmd:MD_ScopeCode codeList="#MD_ScopeCode" codeListValue="service"/></gmd:hierarchyLevel>
  <gmd:contact gco:nilReason="inapplicable"/>
  <gmd:dateStamp><gco:Date>2024-05-06</gco:Date></gmd:dateStamp>
  <gmd:identificationInfo>
    <srv:SV_ServiceIdentification>
      <gmd:citation>
        <gmd:CI_Citation>
          <gmd:title><gco:CharacterString>Taxon name checker</gco:CharacterString></gmd:title>
          <gmd:date>
            <gmd:CI_Date>
              <gmd:date><gco:Date>2024-04-15</gco:Date></gmd:date>
              <gmd:dateType><gmd:CI_DateTypeCode codeList="#CI_DateTypeCode" codeListValue="publication"/></gmd:dateType>
            </gmd:CI_Date>
          </gmd:date>
        </gmd:CI_Citation>
      </gmd:citation>
      <gmd:abstract><gco:CharacterString>Checks the species names in a table of counts against a taxonomic register.</gco:CharacterString></gmd:abstract>
      <gmd:status><gmd:MD_ProgressCode codeList="#MD_ProgressCode" codeListValue="onGoing"/></gmd:status>
      <gmd:pointOfContact>
        <gmd:CI_ResponsibleParty>
          <gmd:individualName><gco:CharacterString>Petra Lindqvale</gco:CharacterString></gmd:individualName>
          <gmd:organisationName><gco:CharacterString>Salterne Marine Station</gco:CharacterString></gmd:organisationName>
          <gmd:contactInfo>
            <gmd:CI_Contact>
              <gmd:address>
                <gmd:CI_Address>
                  <gmd:electronicMailAddress><gco:CharacterString>lindqvale@example.org</gco:CharacterString></gmd:electronicMailAddress>
                </gmd:CI_Address>
              </gmd:address>
            </gmd:CI_Contact>
          </gmd:contactInfo>
          <gmd:role><gmd:CI_RoleCode codeList="#CI_RoleCode" codeListValue="originator"/></gmd:role>
        </gmd:CI_ResponsibleParty>
      </gmd:pointOfContact>
      <gmd:descriptiveKeywords>
        <gmd:MD_Keywords>
          <gmd:keyword><gco:CharacterString>taxonomy</gco:CharacterString></gmd:keyword>
          <gmd:keyword><gco:CharacterString>phytoplankton</gco:CharacterString></gmd:keyword>
        </gmd:MD_Keywords>
      </gmd:descriptiveKeywords>
      <gmd:resourceConstraints>
        <gmd:MD_LegalConstraints>
          <gmd:useLimitation><gco:CharacterString>https://creativecommons.org/licenses/by/4.0/</gco:CharacterString></gmd:useLimitation>
          <gmd:accessConstraints><gmd:MD_RestrictionCode codeList="#MD_RestrictionCode" codeListValue="license"/></gmd:accessConstraints>
        </gmd:MD_LegalConstraints>
      </gmd:resourceConstraints>
      <srv:operatesOn xlink:href="https://doi.org/10.5072/SALTERNE.PLANKTON"/>
    </srv:SV_ServiceIdentification>
  </gmd:identificationInfo>
  <gmd:service>
    <gmd:LW_Service>
      <gmd:typeOfService_service><gco:CharacterString>Data analysis</gco:CharacterString></gmd:typeOfService_service>
      <gmd:containOperations_service>
        <gmd:LW_ContainOperations>
          <gmd:operationName_service><gco:CharacterString>checkNames</gco:CharacterString></gmd:operationName_service>
          <gmd:descriptionOperation_service><gco:CharacterString>Adds the accepted name to each row.</gco:CharacterString></gmd:descriptionOperation_service>
          <gmd:function_service><gco:CharacterString>Validation</gco:CharacterString></gmd:function_service>
        </gmd:LW_ContainOperations>
      </gmd:containOperations_service>
      <gmd:version_service><gco:CharacterString>2.1</gco:CharacterString></gmd:version_service>
      <gmd:requiredServices_service><gco:CharacterString>https://registers.example.org/taxa</gco:CharacterString></gmd:requiredServices_service>
      <gmd:topicCategory_service><gco:CharacterString>Species distribution</gco:CharacterString></gmd:topicCategory_service>
      <gmd:serviceLanguage_service><gco:CharacterString>eng</gco:CharacterString></gmd:serviceLanguage_service>
      <gmd:serviceTRL_service><gco:CharacterString>TRL 8</gco:CharacterString></gmd:serviceTRL_service>
    </gmd:LW_Service>
  </gmd:service>
</gmd:MD_Metadata>
