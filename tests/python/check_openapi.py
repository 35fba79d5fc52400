"""Holds a test server's answers against its OpenAPI document. Usage: check_openapi.py URL ADMIN_TOKEN EDITOR_TOKEN [CASES]

The server has the examples, the demo's thesaurus, and the group `fen`, whose editor's work is reviewed.
First a tour gets a real answer from every route that gives JSON. Then schemathesis makes up requests for every route.
"""

import sys
import tempfile

import hypothesis
import requests
import schemathesis
from schemathesis import checks
from schemathesis.core.failures import FailureGroup

url, admin, editor, *more = sys.argv[1:]
# Hypothesis would keep its notes in the working directory.
scratch = tempfile.TemporaryDirectory()
hypothesis.configuration.set_hypothesis_home_dir(scratch.name)
checks.load_all_checks()
schemathesis.serializer.alias(["application/sparql-query", "application/sparql-update"], "text/plain")
CHECKS = [
    checks.not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_schema_conformance,
]
session = requests.Session()
session.trust_env = False

document = session.get(f"{url}/openapi.json").json()
# A client must allow for new members. This test must not, or the document would fall behind.
for name, shape in document["components"]["schemas"].items():
    if "properties" in shape and name not in ("NewRecord", "RecordPatch"):
        shape.setdefault("additionalProperties", False)
api = schemathesis.openapi.from_dict(document)
api.validate()
faults, answered = [], set()


def send(case, token):
    headers = {"Authorization": f"Bearer {token}", "Accept": "application/json, */*;q=0.1"}
    response = case.call(base_url=url, session=session, headers=headers, allow_redirects=False)
    try:
        case.validate_response(response, checks=CHECKS)
    except FailureGroup as group:
        faults.extend(f"{case.operation.label} {case.query}: {str(fault)[:700]}" for fault in group.exceptions)
    return response


def call(label, *values, body=None, media_type="application/json", token=admin, **query):
    """`values` fill the placeholders of the path."""
    method, path = label.split()
    operation = api[path][method]
    names = [parameter.name for parameter in operation.path_parameters]
    content = {} if body is None else {"body": body, "media_type": media_type}
    case = operation.Case(path_parameters=dict(zip(names, values, strict=True)), query=query, **content)
    response = send(case, token)
    assert response.status_code < 400, (label, response.text)
    answered.add(label)
    return response.json() if "json" in response.headers.get("content-type", [""])[0] else None


def dataset(name, more=""):
    return f"""<https://example.org/{name}> a <http://www.w3.org/ns/dcat#Dataset> ;
        <http://purl.org/dc/terms/title> "Peat cores of the northern bog" {more} .""".encode()


FILE = "application/octet-stream"
records = call("GET /records")["results"]
for record in records:
    for path in ["/id/{id}", "/records/{id}", "/ogcapi/collections/catalogue/items/{id}"]:
        call(f"GET {path}", record["id"])
operation = next(record["id"] for record in records if record["kind"] == "operation")
plankton = call("GET /search", q="phytoplankton", kind="dataset")["results"][0]
call("GET /search", q="plancton algae")
call("GET /search/facet", facet="keyword")
call("GET /search/suggest", q="sal")
call("GET /id/{id}/expand", operation, start="1 May 2020")
for path in ["/id/{id}/downloads", "/id/{id}/links", "/id/{id}/linkset", "/records/{id}/report", "/records/{id}/doi"]:
    call(f"GET {path}", plankton["id"])
tides = call("GET /search", q="salterne-tides", kind="dataset")["results"][0]
for action in ["reserve", "publish"]:
    call(f"POST /records/{{id}}/doi/{action}", tides["id"], dry_run="true")

thesaurus = call("GET /vocabularies")[0]["name"]
call("GET /concepts", iri=call("GET /vocabularies/{name}", thesaurus)["top"][0]["iri"])
assert call("GET /concepts/suggest", q="pl")
for profile in call("GET /profiles")[:4]:
    call("GET /profiles/{name}", profile["name"])
call("GET /profiles/{name}/{version}", profile["name"], profile["version"])
call("GET /queries/{name}", "keywords")
call("GET /sparql", query="SELECT * { ?s ?p ?o FILTER (LANG(?o) != '' || DATATYPE(?o) = xsd:date) } LIMIT 50")
call("POST /sparql", body="ASK {}", media_type="application/sparql-query")
update = f"INSERT DATA {{ <{plankton['uri']}> dcat:keyword 'bloom' }}"
call("POST /sparql", body=update, media_type="application/sparql-update", dry_run="true")

call("POST /validate", body=dataset("a"), media_type=FILE)
first = call("POST /records", body=dataset("a"), media_type=FILE)[0]["id"]
call("PUT /records/{id}", first, body=dataset("a", ', "Torf"@de'), media_type=FILE)
call("PATCH /records/{id}", first, body={"description": "Cores"}, media_type="application/merge-patch+json")
for path in ["versions", "audit"]:
    call(f"GET /records/{{id}}/{path}", first)
call("GET /records/{id}/versions/{version}", first, 1)
assert call("GET /records/{id}/versions/{version}/diff", first, 2)["changes"]
call("POST /records/{id}/versions/{version}/restore", first, 1)
call("POST /records/{id}/visibility", first, body={"visibility": "public"})
call("PUT /store", body=dataset("b"), media_type=FILE, graph="https://example.org/graph")
call("POST /store", body=dataset("c"), media_type=FILE)
call("PUT /store/{path}", "d", body=dataset("d"), media_type=FILE)
call("POST /store/{path}", "d", body=dataset("e"), media_type=FILE)
batch = call("POST /corrections", body={"id": [first], "add": "keywords=peat"})["batch"]
call("POST /corrections/{number}/undo", batch)
call("POST /names", body={"identifier": "https://orcid.org/0000-0002-1825-0097", "name": ["Josiah Carberry"]})
call("POST /groups", body={"name": "bog", "title": "Bog Institute"})
call("POST /transfers", body={"id": [first], "to_group": "fen"})
call("GET /groups/{name}", "fen", token=editor)
for verdict, token in [("withdraw", editor), ("reject", admin), ("approve", admin)]:
    number = call("PATCH /records/{id}", first, body={"title": verdict}, token=editor)["number"]
    assert call("GET /submissions")["results"]
    call("GET /submissions/{number}", number)
    call(f"POST /submissions/{{number}}/{verdict}", number, body={"comment": "Seen"}, token=token)
call("POST /account/tokens", body={"label": "nightly"})
call("POST /tokens", body={"name": "visitor", "role": "reader"})
skos = b"""<https://example.org/peat> a <http://www.w3.org/2004/02/skos/core#Concept> ;
    <http://www.w3.org/2004/02/skos/core#prefLabel> "peat"@en ."""
for removal in ["DELETE /vocabularies/{name}", "POST /vocabularies/{name}/remove"]:
    call("POST /vocabularies", body=skos, media_type=FILE, name="soils")
    call(removal, "soils")

operations = [result.ok() for result in api.get_all_operations()]


def gives_json(operation):
    answers = [answer for status, answer in operation.definition.raw["responses"].items() if status in ("200", "201")]
    types = [name for answer in answers for name in answer.get("content", {})]
    return any(name.endswith("json") and name != "application/ld+json" for name in types)


for operation in operations:
    is_plain = operation.method.upper() == "GET" and "{" not in operation.path
    if is_plain and gives_json(operation) and operation.label not in answered:
        call(operation.label)
# These share their schema with a route above, and need DataCite, a dump's loose triples or a profile of one's own.
UNTRIED = {"POST /records/{id}/doi/sync", "GET /sources/{id}", "POST /profiles"}
unvisited = {operation.label for operation in operations if gives_json(operation)} - answered - UNTRIED
faults.extend(f"{label} is not on the tour" for label in sorted(unvisited))

sent = 0
SETTINGS = hypothesis.settings(
    max_examples=int(more[0]) if more else 3,
    derandomize=True,
    database=None,
    deadline=None,
    phases=[hypothesis.Phase.generate],
    suppress_health_check=list(hypothesis.HealthCheck),
)
# What would take the caller's own rights away comes last.
for operation in sorted(operations, key=lambda it: it.path.startswith(("/account", "/tokens", "/logout"))):
    known = {"path_parameters": {"id": plankton["id"]}} if "{id}" in operation.path else {}

    @SETTINGS
    @hypothesis.given(operation.as_strategy(**known))
    def try_out(case):
        global sent
        sent += 1
        send(case, admin)

    try_out()

assert not faults, "\n\n".join(faults)
print(f"{len(operations)} operations, {len(answered)} toured, {sent} generated requests")
