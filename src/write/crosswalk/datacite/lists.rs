//! The closed lists of DataCite 4.7, each as its words with spaces between them.

pub(super) const GENERAL_TYPES: &str = "Audiovisual Award Book BookChapter Collection ComputationalNotebook ConferencePaper \
    ConferenceProceeding DataPaper Dataset Dissertation Event Image Instrument \
    InteractiveResource Journal JournalArticle Model OutputManagementPlan PeerReview \
    PhysicalObject Poster Preprint Presentation Project Report Service Software Sound Standard \
    StudyRegistration Text Workflow Other";
pub(super) const RELATION_TYPES: &str = "IsCitedBy Cites IsSupplementTo IsSupplementedBy IsContinuedBy Continues IsNewVersionOf \
    IsPreviousVersionOf IsPartOf HasPart IsPublishedIn IsReferencedBy References IsDocumentedBy \
    Documents IsCompiledBy Compiles IsVariantFormOf IsOriginalFormOf IsIdenticalTo HasMetadata \
    IsMetadataFor Reviews IsReviewedBy IsDerivedFrom IsSourceOf Describes IsDescribedBy \
    HasVersion IsVersionOf Requires IsRequiredBy Obsoletes IsObsoletedBy Collects IsCollectedBy \
    HasTranslation IsTranslationOf Other";
pub(super) const IDENTIFIER_TYPES: &str = "ARK arXiv bibcode CSTR DOI EAN13 EISSN Handle IGSN ISBN ISSN ISTC LISSN LSID PMID PURL RAiD \
    RRID SWHID UPC URL URN w3id";
pub(super) const DATE_TYPES: &str = "Accepted Available Collected Copyrighted Coverage Created Issued Other Submitted Updated \
    Valid Withdrawn";

/// `word` as `list` spells it, if it is there.
pub(super) fn listed(list: &'static str, word: &str) -> Option<&'static str> {
    list.split(' ').find(|known| known.eq_ignore_ascii_case(word))
}
