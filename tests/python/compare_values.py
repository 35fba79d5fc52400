"""Posts files to a catalogue, fetches each in its own format, and compares the two with lxml and json alone.

Usage: compare_values.py URL TOKEN XSD_FOLDER FILE...

Prints as JSON the faults, and for each format the share of distinct values that come back, as loaded and after an edit.
What an edit replaces is not expected back.
"""

import collections
import copy
import json
import os
import pathlib
import re
import sys
import urllib.error
import urllib.request

from lxml import etree

os.environ["no_proxy"] = "127.0.0.1"
url, token, xsd, *files = sys.argv[1:]

SCHEMAS = {
    "iso19139": ["iso19139/all-2007.xsd", "iso19139/all-2005.xsd"],
    "eml": ["eml-2.2.0/eml.xsd"],
    "datacite": ["datacite-4.7/metadata.xsd"],
}
SCHEMAS = {name: [etree.XMLSchema(file=f"{xsd}/{path}") for path in paths] for name, paths in SCHEMAS.items()}
OLDER_NAMESPACES = {
    rb"eml://ecoinformatics.org/eml-2.1.\d": b"https://eml.ecoinformatics.org/eml-2.2.0",
    rb"datacite.org/schema/kernel-3": b"datacite.org/schema/kernel-4",
}
TITLE, ABSTRACT, KEYWORD, CREATOR = "Moths & <lamps>", "What the lamps drew, night by night.", "lamplight", "Oakes"
LICENCE = "https://creativecommons.org/licenses/by-nd/3.0/"
ISO_RESOURCE, ISO_PARTY = "*:identificationInfo/*", "*[*:role/*/@codeListValue[. = 'author' or . = 'originator']]"
# Where each format states the fields that are edited: XPath, or the keys of a JSON object.
PLACES = {
    "iso19139": {
        "title": [f"{ISO_RESOURCE}/*:citation/*/*:title"],
        "description": [f"{ISO_RESOURCE}/*:abstract"],
        "creator": [f"{ISO_RESOURCE}/*:citation/*/*/{ISO_PARTY}", f"{ISO_RESOURCE}/*:pointOfContact/{ISO_PARTY}"],
        "license": [f"{ISO_RESOURCE}/*:resourceConstraints/*/*[contains(., 'creativecommons.org')]"],
    },
    "eml": {
        "title": ["*/title"],
        "description": ["*/abstract"],
        "creator": ["*/creator"],
        "license": ["*/licensed"],
    },
    "datacite": {
        "title": ["*:titles/*[not(@titleType) or @titleType = 'TranslatedTitle']"],
        "description": ["*:descriptions/*[@descriptionType = 'Abstract']"],
        "creator": ["*:creators"],
        "license": ["*:rightsList/*[not(starts-with(@rightsURI, 'info:eu-repo'))]"],
    },
    "dc": {"title": ["*:title"], "description": ["*:description"], "creator": ["*:creator"], "license": ["*:rights"]},
    "ckan": {
        "title": ["title"],
        "description": ["notes"],
        "creator": ["author", "author_email"],
        "license": ["license_id", "license_title", "license_url"],
    },
}


def send(method, path, body=None, headers=None):
    request = urllib.request.Request(url + path, body, headers or {}, method=method)
    if method != "GET":
        request.add_header("Authorization", f"Bearer {token}")
    return urllib.request.urlopen(request).read()


def format_of(element):
    tag = etree.QName(element)
    if tag.localname.endswith(("MD_Metadata", "MI_Metadata")) and element.find("{*}dateStamp") is not None:
        return "iso19139"
    if tag.localname == "resource" and "datacite" in (tag.namespace or ""):
        return "datacite"
    return {"eml": "eml", "dc": "dc"}.get(tag.localname)


def parse(content):
    """The format of a document, and its records without their envelope."""
    if content.lstrip()[:1] == b"{":
        data = json.loads(content)
        data = data.get("result", data)
        data = {"results": data} if isinstance(data, list) else data
        is_ckan = any(key in data for key in ["extras", "results", "item", "metadata_created"])
        return "ckan" if is_ckan else None, data.get("results", [data])
    elements = etree.fromstring(content, etree.XMLParser(remove_comments=True, remove_pis=True)).iter("{*}*")
    records = [element for element in elements if format_of(element)]
    return (format_of(records[0]), records) if records else (None, [])


def values(node):
    if isinstance(node, dict | list):
        return set().union(*map(values, node.values() if isinstance(node, dict) else node))
    if not etree.iselement(node):
        return {" ".join(str(node).split())} - {"", "None"}
    texts = node.xpath(".//text() | .//@*[local-name() != 'schemaLocation']")
    return {" ".join(text.split()) for text in texts} - {""}


def values_besides(fields, name, records):
    """The values that are left once `fields` are taken out of the first record."""
    first, places = copy.deepcopy(records[0]), [place for field in fields for place in PLACES[name][field]]
    if name == "ckan":
        return values([{key: value for key, value in first.items() if key not in places}, *records[1:]])
    # XPath 1.0 has no wildcard for a namespace.
    for element in first.xpath(re.sub(r"\*:(\w+)", r"*[local-name() = '\1']", " | ".join(places))):
        element.clear()
    return values([first, *records[1:]])


def schemas_met(name, records):
    def is_met(schema, record):
        text = etree.tostring(record, with_tail=False)
        for old, new in OLDER_NAMESPACES.items():
            text = re.sub(old, new, text)
        return schema.validate(etree.fromstring(text))

    return [schema for schema in SCHEMAS.get(name, []) if all(is_met(schema, record) for record in records)]


def patch(record, fields):
    """Returns whether the record's profile has these fields."""
    try:
        body = json.dumps({"fields": fields}).encode()
        send("PATCH", f"/records/{record}", body, {"Content-Type": "application/merge-patch+json"})
    except urllib.error.HTTPError as refusal:
        if refusal.code != 400:
            raise
        return False
    return True


def fetch(path, name, ids, valid, wanted):
    """The values that the public gets, which must be valid as the source was and hold what is wanted."""
    records = [parse(send("GET", f"/id/{record}?format={name}"))[1][0] for record in ids]
    if valid and not any(all(map(schema.validate, records)) for schema in valid):
        faults.append(f"{path} with {wanted}: {valid[0].error_log[0].message}")
    found = values(records)
    faults.extend(f"{path} lacks {text}" for text in wanted if not any(text in value for value in found))
    return found


def tally(name, step, expected, found):
    counts[name].update({(step, "expected"): len(expected), (step, "found"): len(expected & found)})


faults, counts = [], collections.defaultdict(collections.Counter)
for path in files:
    content = pathlib.Path(path).read_bytes()
    try:
        name, records = parse(content)
    except (ValueError, etree.XMLSyntaxError):
        continue
    if not name:
        continue
    lines = json.loads(send("POST", "/records?visibility=public", content, {"Content-Type": "text/plain"}))
    ids, source, valid = [line["id"] for line in lines], values(records), schemas_met(name, records)
    counts[name].update(files=1, valid=int(bool(valid)))
    tally(name, "loaded", source, fetch(path, name, ids, valid, []))

    view = json.loads(send("GET", f"/id/{ids[0]}?format=json"))
    assert patch(ids[0], {"title": TITLE, "description": ABSTRACT}), path
    has_keyword = patch(ids[0], {"keywords": [*view["keywords"], KEYWORD]})
    fields, wanted = ["title", "description"], [TITLE, ABSTRACT, *[KEYWORD] * has_keyword]
    tally(name, "edited", values_besides(fields, name, records), fetch(path, name, ids, valid, wanted))

    for field, value, sign in [("creator", f"{CREATOR}, Wren", CREATOR), ("license", LICENCE, "by-nd/3.0")]:
        if patch(ids[0], {field: value}):
            fields.append(field)
            wanted.append(sign)
    tally(name, "replaced", values_besides(fields, name, records), fetch(path, name, ids, valid, wanted))
    # A later file may have the same identifier, and would get these corrections.
    for record in ids:
        send("DELETE", f"/records/{record}")

shares = {
    name: {"files": count["files"], "valid": count["valid"], "values": count["loaded", "expected"]}
    | {step: round(count[step, "found"] / count[step, "expected"], 4) for step in ["loaded", "edited", "replaced"]}
    for name, count in counts.items()
}
print(json.dumps({"faults": faults, "shares": shares}))
