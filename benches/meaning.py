"""What thesauri cost: adding a large one, and words inside SPARQL beside the same search."""

import json
from pathlib import Path
from urllib.parse import urlencode

from serving import FORMS, Request, listed, serve, timed

CONCEPTS, BRANCHES, WORDS = 50_000, 8, 100
MATCHES = {
    "20 of the same by `fw:matches`": "SELECT ?d ?s { ?d fw:matches WORDS ; fw:score ?s } LIMIT 20",
    "The best 20 with their titles": (
        "SELECT ?d ?t { ?d fw:matches WORDS ; fw:score ?s ; dct:title ?t } ORDER BY DESC(?s) LIMIT 20"
    ),
    "All of them, counted": "SELECT (COUNT(*) AS ?n) { ?d fw:matches WORDS ; a dcat:Dataset }",
}


def write_thesaurus(path: Path) -> Path:
    """A tree in which each concept has labels in three languages and a synonym."""
    lines = ["@prefix : <https://example.org/t/> . @prefix skos: <http://www.w3.org/2004/02/skos/core#> ."]
    for number in range(CONCEPTS):
        labels = f'"term {number}"@en, "terme {number}"@fr, "termine {number}"@it'
        above = f" ; skos:broader :c{(number - 1) // BRANCHES}" if number else ""
        lines.append(f':c{number} a skos:Concept ; skos:prefLabel {labels} ; skos:altLabel "word {number}"@en{above} .')
    path.write_text("\n".join(lines))
    return path


def measure_matches(fairweave: str, data: Path) -> list[str]:
    with serve([fairweave, "--data", str(data)]) as server:
        connection = server.connect()
        titles = (entry["title"] or "" for entry in listed(connection))
        words = sorted({word for title in titles for word in title.split() if word.isalpha() and len(word) > 3})[:WORDS]
        asked: dict[str, list[Request]] = {
            "A search for one word": [("GET", f"/search?{urlencode({'q': word})}", None) for word in words]
        }
        for work, query in MATCHES.items():
            texts = (query.replace("WORDS", json.dumps(word)) for word in words)
            asked[work] = [("GET", f"/sparql?{urlencode({'query': text})}", None) for text in texts]
        return [timed(work, connection, requests, FORMS["JSON"]) for work, requests in asked.items()]
