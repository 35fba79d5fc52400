<?xml version="1.0" encoding="UTF-8"?>
<!-- Fill in what you know and delete the rest. `fairweave profile show lifewatch-service` explains each field,
     and `fairweave validate FILE` says what is still missing. -->
<gmd:MD_Metadata xmlns:gmd="http://www.isotc211.org/2005/gmd"
    xmlns:gco="http://www.isotc211.org/2005/gco"
    xmlns:gmx="http://www.isotc211.org/2005/gmx"
    xmlns:srv="http://www.isotc211.org/2005/srv"
    xmlns:xlink="http://www.w3.org/1999/xlink">
  <gmd:fileIdentifier><gco:CharacterString></gco:CharacterString></gmd:fileIdentifier>
  <gmd:language><gmd:LanguageCode codeList="#LanguageCode" codeListValue="eng"/></gmd:language>
  <gmd:hierarchyLevel><gmd:MD_ScopeCode codeList="#MD_ScopeCode" codeListValue="service"/></gmd:hierarchyLevel>
  <gmd:contact>
    <gmd:CI_ResponsibleParty>
      <gmd:organisationName><gco:CharacterString></gco:CharacterString></gmd:organisationName>
      <gmd:role><gmd:CI_RoleCode codeList="#CI_RoleCode" codeListValue=""/></gmd:role>
    </gmd:CI_ResponsibleParty>
  </gmd:contact>
  <gmd:dateStamp><gco:Date></gco:Date></gmd:dateStamp>
  <gmd:identificationInfo>
    <gmd:MD_DataIdentification>
      <gmd:citation>
        <gmd:CI_Citation>
          <gmd:title><gco:CharacterString></gco:CharacterString></gmd:title>
          <gmd:date>
            <gmd:CI_Date>
              <gmd:date><gco:Date></gco:Date></gmd:date>
              <gmd:dateType><gmd:CI_DateTypeCode codeList="#CI_DateTypeCode" codeListValue=""/></gmd:dateType>
            </gmd:CI_Date>
          </gmd:date>
        </gmd:CI_Citation>
      </gmd:citation>
      <gmd:abstract><gco:CharacterString></gco:CharacterString></gmd:abstract>
      <gmd:status><gmd:MD_ProgressCode codeList="#MD_ProgressCode" codeListValue=""/></gmd:status>
      <gmd:pointOfContact>
        <gmd:CI_ResponsibleParty>
          <gmd:individualName><gco:CharacterString></gco:CharacterString></gmd:individualName>
          <gmd:organisationName><gco:CharacterString></gco:CharacterString></gmd:organisationName>
          <gmd:contactInfo>
            <gmd:CI_Contact>
              <gmd:address>
                <gmd:CI_Address>
                  <gmd:electronicMailAddress><gco:CharacterString></gco:CharacterString></gmd:electronicMailAddress>
                </gmd:CI_Address>
              </gmd:address>
            </gmd:CI_Contact>
          </gmd:contactInfo>
          <gmd:role><gmd:CI_RoleCode codeList="#CI_RoleCode" codeListValue=""/></gmd:role>
        </gmd:CI_ResponsibleParty>
      </gmd:pointOfContact>
      <gmd:descriptiveKeywords>
        <gmd:MD_Keywords>
          <gmd:keyword><gco:CharacterString></gco:CharacterString></gmd:keyword>
        </gmd:MD_Keywords>
      </gmd:descriptiveKeywords>
      <gmd:resourceConstraints>
        <gmd:MD_LegalConstraints>
          <gmd:useLimitation><gco:CharacterString></gco:CharacterString></gmd:useLimitation>
          <gmd:accessConstraints><gmd:MD_RestrictionCode codeList="#MD_RestrictionCode" codeListValue=""/></gmd:accessConstraints>
          <gmd:otherConstraints><gco:CharacterString></gco:CharacterString></gmd:otherConstraints>
        </gmd:MD_LegalConstraints>
      </gmd:resourceConstraints>
    </gmd:MD_DataIdentification>
  </gmd:identificationInfo>
  <gmd:distributionInfo>
    <gmd:MD_Distribution>
      <gmd:transferOptions>
        <gmd:MD_DigitalTransferOptions>
          <gmd:onLine>
            <gmd:CI_OnlineResource>
              <gmd:linkage><gmd:URL></gmd:URL></gmd:linkage>
              <gmd:protocol><gco:CharacterString></gco:CharacterString></gmd:protocol>
              <gmd:name><gco:CharacterString></gco:CharacterString></gmd:name>
            </gmd:CI_OnlineResource>
          </gmd:onLine>
        </gmd:MD_DigitalTransferOptions>
      </gmd:transferOptions>
    </gmd:MD_Distribution>
  </gmd:distributionInfo>
  <gmd:service>
    <gmd:LW_Service>
      <gmd:technicalInformation_service>
        <gmd:LW_TechnicalInformation>
          <gmd:typeOfService_service><gco:CharacterString></gco:CharacterString></gmd:typeOfService_service>
        </gmd:LW_TechnicalInformation>
      </gmd:technicalInformation_service>
      <gmd:containOperations_service>
        <gmd:LW_ContainOperations>
          <gmd:operationName_service><gco:CharacterString></gco:CharacterString></gmd:operationName_service>
          <gmd:webSite_service><gco:CharacterString></gco:CharacterString></gmd:webSite_service>
          <gmd:descriptionOperation_service><gco:CharacterString></gco:CharacterString></gmd:descriptionOperation_service>
          <gmd:function_service><gco:CharacterString></gco:CharacterString></gmd:function_service>
          <srv:parameters>
            <srv:SV_Parameter>
              <srv:name>
                <gco:aName>
                  <gmx:Anchor xlink:href=""></gmx:Anchor>
                </gco:aName>
              </srv:name>
              <srv:direction><srv:SV_ParameterDirection></srv:SV_ParameterDirection></srv:direction>
            </srv:SV_Parameter>
          </srv:parameters>
        </gmd:LW_ContainOperations>
      </gmd:containOperations_service>
      <gmd:managementInfo_service>
        <gmd:LW_ManagementInfoService>
          <gmd:version_service><gco:CharacterString></gco:CharacterString></gmd:version_service>
        </gmd:LW_ManagementInfoService>
      </gmd:managementInfo_service>
      <gmd:serviceClassificationInformation_service>
        <gmd:LW_ServiceClassificationInformation>
          <gmd:relatedServices_service><gco:CharacterString></gco:CharacterString></gmd:relatedServices_service>
          <gmd:requiredServices_service><gco:CharacterString></gco:CharacterString></gmd:requiredServices_service>
          <gmd:topicCategory_service><gmd:LW_TopicCategory_service codeList="#LW_TopicCategory_service" codeListValue=""/></gmd:topicCategory_service>
          <gmd:serviceLanguage_service><gco:CharacterString></gco:CharacterString></gmd:serviceLanguage_service>
          <gmd:otherLanguage_service><gco:CharacterString></gco:CharacterString></gmd:otherLanguage_service>
          <gmd:serviceTRL_service><gmd:LW_ServiceTRL_service codeList="#LW_ServiceTRL_service" codeListValue=""/></gmd:serviceTRL_service>
        </gmd:LW_ServiceClassificationInformation>
      </gmd:serviceClassificationInformation_service>
      <gmd:serviceContractualInformation_service>
        <gmd:LW_ServiceContractualInformation>
          <gmd:serviceFunding_service><gco:CharacterString></gco:CharacterString></gmd:serviceFunding_service>
          <gmd:serviceLevelAgreement_service><gco:CharacterString></gco:CharacterString></gmd:serviceLevelAgreement_service>
          <gmd:servicePrice_service><gco:CharacterString></gco:CharacterString></gmd:servicePrice_service>
        </gmd:LW_ServiceContractualInformation>
      </gmd:serviceContractualInformation_service>
      <gmd:serviceSupportInformation_service>
        <gmd:LW_ServiceSupportInformation>
          <gmd:serviceHelpdesk_service><gco:CharacterString></gco:CharacterString></gmd:serviceHelpdesk_service>
          <gmd:serviceOrder_service><gco:CharacterString></gco:CharacterString></gmd:serviceOrder_service>
          <gmd:serviceTraining_service><gco:CharacterString></gco:CharacterString></gmd:serviceTraining_service>
          <gmd:serviceUserManual_service><gco:CharacterString></gco:CharacterString></gmd:serviceUserManual_service>
        </gmd:LW_ServiceSupportInformation>
      </gmd:serviceSupportInformation_service>
    </gmd:LW_Service>
  </gmd:service>
</gmd:MD_Metadata>
