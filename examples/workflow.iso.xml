<?xml version="1.0" encoding="UTF-8"?>
<gmd:MD_Metadata xmlns:gmd="http://www.isotc211.org/2005/gmd" xmlns:gco="http://www.isotc211.org/2005/gco">
  <gmd:fileIdentifier><gco:CharacterString>4e9b2c70-51d8-4a36-b7f2-000000000004</gco:CharacterString></gmd:fileIdentifier>
  <gmd:language><gmd:LanguageCode codeList="#LanguageCode" codeListValue="eng"/></gmd:language>
  <gmd:hierarchyLevel><gmd:MD_ScopeCode codeList="#MD_ScopeCode" codeListValue="workflow"/></gmd:hierarchyLevel>
  <gmd:contact gco:nilReason="inapplicable"/>
  <gmd:dateStamp><gco:Date>2024-05-06</gco:Date></gmd:dateStamp>
  <gmd:identificationInfo>
    <gmd:MD_DataIdentification>
      <gmd:citation>
        <gmd:CI_Citation>
          <gmd:title><gco:CharacterString>Plankton diversity trends</gco:CharacterString></gmd:title>
          <gmd:date>
            <gmd:CI_Date>
              <gmd:date><gco:Date>2024-04-15</gco:Date></gmd:date>
              <gmd:dateType><gmd:CI_DateTypeCode codeList="#CI_DateTypeCode" codeListValue="publication"/></gmd:dateType>
            </gmd:CI_Date>
          </gmd:date>
        </gmd:CI_Citation>
      </gmd:citation>
      <gmd:abstract><gco:CharacterString>Cleans monthly plankton counts and follows their diversity through the years.</gco:CharacterString></gmd:abstract>
      <gmd:status><gmd:MD_ProgressCode codeList="#MD_ProgressCode" codeListValue="completed"/></gmd:status>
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
          <gmd:keyword><gco:CharacterString>phytoplankton</gco:CharacterString></gmd:keyword>
          <gmd:keyword><gco:CharacterString>diversity index</gco:CharacterString></gmd:keyword>
        </gmd:MD_Keywords>
      </gmd:descriptiveKeywords>
      <gmd:resourceConstraints>
        <gmd:MD_LegalConstraints>
          <gmd:useLimitation><gco:CharacterString>https://creativecommons.org/licenses/by/4.0/</gco:CharacterString></gmd:useLimitation>
          <gmd:accessConstraints><gmd:MD_RestrictionCode codeList="#MD_RestrictionCode" codeListValue="license"/></gmd:accessConstraints>
        </gmd:MD_LegalConstraints>
      </gmd:resourceConstraints>
    </gmd:MD_DataIdentification>
  </gmd:identificationInfo>
  <gmd:workflow>
    <gmd:LW_Workflow>
      <gmd:containServices_workflow>
        <gmd:LW_WorkflowContainServices>
          <gmd:serviceName_workflow><gco:CharacterString>Check the names</gco:CharacterString></gmd:serviceName_workflow>
          <gmd:serviceDescription_workflow><gco:CharacterString>Brings the species names up to date.</gco:CharacterString></gmd:serviceDescription_workflow>
          <gmd:serviceReference_workflow><gco:CharacterString>4e9b2c70-51d8-4a36-b7f2-000000000002</gco:CharacterString></gmd:serviceReference_workflow>
        </gmd:LW_WorkflowContainServices>
      </gmd:containServices_workflow>
      <gmd:containServices_workflow>
        <gmd:LW_WorkflowContainServices>
          <gmd:serviceName_workflow><gco:CharacterString>Compute diversity</gco:CharacterString></gmd:serviceName_workflow>
          <gmd:serviceDescription_workflow><gco:CharacterString>Gives an index for each month.</gco:CharacterString></gmd:serviceDescription_workflow>
          <gmd:serviceReference_workflow><gco:CharacterString>https://catalogue.example.org/srv/eng/catalog.search#/metadata/4e9b2c70-51d8-4a36-b7f2-000000000003</gco:CharacterString></gmd:serviceReference_workflow>
        </gmd:LW_WorkflowContainServices>
      </gmd:containServices_workflow>
      <gmd:version_workflow><gco:CharacterString>1.0</gco:CharacterString></gmd:version_workflow>
    </gmd:LW_Workflow>
  </gmd:workflow>
</gmd:MD_Metadata>
