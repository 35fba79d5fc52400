"""Validates a catalogue's ISO answers in each element set. Only a record with an invalid ISO source may fail.
Each whole record must also be the one that GetRecordById gives, which is written in another way.

Usage: validate_iso_answers.py ENDPOINT ISO_SCHEMAS SOURCE_FOLDER...
"""

import sys
from collections import Counter
from pathlib import Path
from urllib.parse import quote
from urllib.request import urlopen

import pycsw
from lxml import etree

endpoint, schemas, *folders = sys.argv[1:]
discovery = etree.XMLSchema(file=str(Path(pycsw.__file__).parent / "core/schemas/ogc/csw/2.0.2/CSW-discovery.xsd"))
# The two editions differ in their version of GML.
editions = [etree.XMLSchema(file=f"{schemas}/all-{year}.xsd") for year in (2005, 2007)]


def is_valid(record):
    # Two records of one answer may have the same XML id.
    alone = etree.fromstring(etree.tostring(record, with_tail=False))
    return any(edition.validate(alone) for edition in editions)


def names(record):
    paths = ["{*}fileIdentifier/*", "{*}identificationInfo/*/{*}citation/*/{*}title/*"]
    return tuple((record.findtext(path) or "").strip() for path in paths)


def content(record):
    def attributes(node):
        return {name: " ".join(value.split()) for name, value in node.items() if "schemaLocation" not in name}

    return [(node.tag, attributes(node), (node.text or "").strip()) for node in record.iter()]


def compare_with_single_records(records):
    counts = Counter(names(record)[0] for record in records)
    compared = 0
    for record in (record for record in records if counts[names(record)[0]] == 1):
        with urlopen(
            f"{endpoint}?service=CSW&version=2.0.2&request=GetRecordById&elementSetName=full"
            f"&outputSchema=http://www.isotc211.org/2005/gmd&id={quote(names(record)[0], safe='')}"
        ) as answer:
            singles = [single for single in etree.fromstring(answer.read()) if names(single) == names(record)]
        for single in singles[:1]:
            assert content(single) == content(record), names(record)
            compared += 1
    assert compared > 0.9 * len(records), compared


flawed = set()
for path in (path for folder in folders for path in Path(folder).rglob("*.xml")):
    try:
        roots = etree.parse(path).iter("{*}MD_Metadata", "{*}MI_Metadata", "{*}CHE_MD_Metadata")
    except (etree.XMLSyntaxError, OSError):
        continue
    flawed |= {names(root) for root in roots if not is_valid(root)}

for element_set in ("brief", "summary", "full"):
    with urlopen(
        f"{endpoint}?service=CSW&version=2.0.2&request=GetRecords&typeNames=csw:Record&resultType=results"
        f"&maxRecords=1000&outputSchema=http://www.isotc211.org/2005/gmd&elementSetName={element_set}"
    ) as answer:
        envelope = etree.fromstring(answer.read())
    results = envelope.find("{*}SearchResults")
    assert len(results) == int(results.get("numberOfRecordsMatched")) > 500, results.attrib
    if element_set == "full":
        compare_with_single_records(results)
    valid = 0
    for record in results:
        identifier, title = names(record)
        assert identifier, f"{title} has no fileIdentifier"
        if is_valid(record):
            valid += 1
        else:
            assert {(identifier, title), ("", title)} & flawed, (element_set, identifier, editions[-1].error_log)
    assert valid > 0.9 * len(results), (element_set, valid)
    print(f"{element_set}: {valid} of {len(results)} records are valid")
    # CSW's schema and ISO's import different versions of GML and XLink, so each part is validated alone.
    del results[:]
    discovery.assertValid(envelope)
