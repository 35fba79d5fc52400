"""Harvests a catalogue that holds the ISO files of a folder, with OWSLib and with pycsw, and checks what comes.

Usage: harvest_with_pycsw.py ENDPOINT RECORDS FOLDER
"""

import logging
import sys
from pathlib import Path
from urllib.request import urlopen

import pycsw
from lxml import etree
from owslib import fes
from owslib.csw import CatalogueServiceWeb
from pycsw.core import admin, config, metadata, repository

endpoint, records, folder = sys.argv[1:]
CSW, GMD = "http://www.opengis.net/cat/csw/2.0.2", "http://www.isotc211.org/2005/gmd"
SCHEMAS = Path(pycsw.__file__).parent / "core/schemas/ogc"
logging.disable()
discovery = etree.XMLSchema(file=str(SCHEMAS / "csw/2.0.2/CSW-discovery.xsd"))
exceptions = etree.XMLSchema(file=str(SCHEMAS / "ows/1.0.0/owsExceptionReport.xsd"))


def ask(query):
    with urlopen(f"{endpoint}?service=CSW&version=2.0.2&request={query}") as answer:
        return etree.fromstring(answer.read())


def values(root):
    texts = {" ".join(text.split()) for text in root.itertext(tag=etree.Element) if text.strip()}
    return texts | set(root.xpath(".//@codeListValue | .//@*[local-name() = 'href']"))


capabilities = ask("GetCapabilities")
extension = capabilities.find(".//{*}ExtendedCapabilities")
assert extension.findtext("{*}ResponseLanguage/{*}Language") == "eng"
# INSPIRE's own schema puts this in the place of OWS's element.
extension.getparent().remove(extension)
discovery.assertValid(capabilities)
exceptions.assertValid(ask("GetRecords"))
everything = "GetRecords&typeNames=csw:Record&maxRecords=500&resultType="
for query in ["DescribeRecord", "GetDomain&propertyName=dc:type&parameterName=GetRecords.outputSchema"]:
    discovery.assertValid(ask(query))
for kind in ["hits", "validate", *(f"results&elementSetName={name}" for name in ("brief", "summary", "full"))]:
    discovery.assertValid(ask(everything + kind))
sizes = [
    len(etree.tostring(ask(f"{everything}results&outputSchema={GMD}&elementSetName={name}")))
    for name in ("brief", "summary", "full")
]
assert sizes == sorted(set(sizes)), sizes

client = CatalogueServiceWeb(endpoint)
lagoon = [fes.PropertyIsLike("csw:AnyText", "%phytoplankton%"), fes.BBox([17, 40, 18, 41])]
order = fes.SortBy([fes.SortProperty("dc:title", "DESC")])
client.getrecords2([[*lagoon, fes.PropertyIsEqualTo("dc:type", "dataset")]], sortby=order, esn="full")
found = next(own for own in client.records.values() if own.title == "Phytoplankton of the Salterne lagoon")
assert [found.bbox.minx, found.bbox.maxy] == ["17.25", "40.75"], vars(found.bbox)
client.getrecordbyid([found.identifier], outputschema=GMD)
assert list(client.records) == [found.identifier]
client.getdomain("dc:type", "property")
assert {"dataset", "series", "service"} <= set(client.results["values"])

database, context = f"sqlite:///{folder}/pycsw.db", config.StaticContext()
context.url = "https://portal.example.org/csw"
admin.setup_db(database, "records", folder)
store = repository.Repository(database, context, table="records")
harvested = metadata.parse_record(context, endpoint, store, CSW, pagesize=20)[1:]
copies = {record.identifier.strip(): etree.fromstring(record.xml) for record in harvested}
served = ask(f"{everything}results&outputSchema={GMD}&elementSetName=full")[1]
# pycsw cannot read the identification of the Swiss profile, from any server.
swiss = served.findall("*/{*}identificationInfo/{http://www.geocat.ch/2008/che}*")
assert len(harvested) == len(served) - len(swiss), (len(harvested), len(served))
sources = {}
for path in Path(records).glob("*.xml"):
    try:
        for root in etree.parse(path).iter(f"{{{GMD}}}MD_Metadata", "{http://www.isotc211.org/2005/gmi}MI_Metadata"):
            etree.strip_elements(root, "{*}acquisitionInformation")
            sources.setdefault((root.findtext("{*}fileIdentifier/*") or "").strip(), []).append(root)
    except etree.XMLSyntaxError:
        continue
# Where two files have one identifier, the catalogue has one of them.
sources = {name: roots for name, roots in sources.items() if name}
absent = [name for name in sources if name not in copies]
assert not absent and len(sources) > 30, (absent, len(sources), len(copies))
for name, roots in sources.items():
    lost = min((values(root) - values(copies[name]) for root in roots), key=len)
    assert not lost, (name, lost)
print(f"{len(sources)} of {len(copies)} records came as ISO files, and are whole")
