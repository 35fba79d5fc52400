<?xml version="1.0" encoding="UTF-8"?>
<!-- Fill in what you know and delete the rest. `fairweave profile show lifewatch-workflow` explains each field,
     and `fairweave validate FILE` says what is still missing. -->
<gmd:MD_Metadata xmlns:gmd="http://www.isotc211.org/2005/gmd"
    xmlns:gco="http://www.isotc211.org/2005/gco">
  <gmd:fileIdentifier><gco:CharacterString></gco:CharacterString></gmd:fileIdentifier>
  <gmd:language><gmd:LanguageCode codeList="#LanguageCode" codeListValue="eng"/></gmd:language>
  <gmd:hierarchyLevel><gmd:MD_ScopeCode codeList="#MD_ScopeCode" codeListValue="workflow"/></gmd:hierarchyLevel>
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
  <gmd:workflow>
    <gmd:LW_Workflow>
      <gmd:containServices_workflow>
        <gmd:LW_WorkflowContainServices>
          <gmd:serviceName_workflow><gco:CharacterString></gco:CharacterString></gmd:serviceName_workflow>
          <gmd:serviceDescription_workflow><gco:CharacterString></gco:CharacterString></gmd:serviceDescription_workflow>
          <gmd:serviceReference_workflow><gco:CharacterString></gco:CharacterString></gmd:serviceReference_workflow>
        </gmd:LW_WorkflowContainServices>
      </gmd:containServices_workflow>
      <gmd:managementInfo_workflow>
        <gmd:LW_WorkflowManagementInfo>
          <gmd:version_workflow><gco:CharacterString></gco:CharacterString></gmd:version_workflow>
        </gmd:LW_WorkflowManagementInfo>
      </gmd:managementInfo_workflow>
      <gmd:workflowContractualInformation_workflow>
        <gmd:LW_WorkflowContractualInformation>
          <gmd:howToCiteThisWorkflow_workflow><gco:CharacterString></gco:CharacterString></gmd:howToCiteThisWorkflow_workflow>
          <gmd:publicationsAboutThisWorkflow_workflow><gco:CharacterString></gco:CharacterString></gmd:publicationsAboutThisWorkflow_workflow>
        </gmd:LW_WorkflowContractualInformation>
      </gmd:workflowContractualInformation_workflow>
      <gmd:workflowSupportInformation_workflow>
        <gmd:LW_WorkflowSupportInformation>
          <gmd:workflowHelpdesk_workflow><gco:CharacterString></gco:CharacterString></gmd:workflowHelpdesk_workflow>
          <gmd:workflowTraining_workflow><gco:CharacterString></gco:CharacterString></gmd:workflowTraining_workflow>
          <gmd:workflowUserManual_workflow><gco:CharacterString></gco:CharacterString></gmd:workflowUserManual_workflow>
        </gmd:LW_WorkflowSupportInformation>
      </gmd:workflowSupportInformation_workflow>
    </gmd:LW_Workflow>
  </gmd:workflow>
</gmd:MD_Metadata>
