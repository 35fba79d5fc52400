"""Measures how well search ranks the corpus, against the model-labelled answers of ranking-labels.toml.

Usage: ranking.py FAIRWEAVE SHARED
If FAIRWEAVE_BEFORE names the binary of an earlier release, that is measured too, without thesauri.
"""

import json
import math
import os
import subprocess
import sys
import tempfile
import tomllib
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from statistics import mean
from typing import Any, TextIO

from measure import measure

LABELS = Path(__file__).with_name("ranking-labels.toml")
THESAURI = ("envthes.ttl.gz", "gemet-it.rdf.gz")
KINDS = {
    "topic": "Plain topics",
    "language": "Other languages",
    "meaning": "Synonyms and broader terms",
    "typo": "Typos and unfinished words",
    "operator": "Operators",
    "box": "With a box",
}
# Only works are labelled, so these are passed over in the results and count neither for nor against.
NOT_WORKS = {"concept", "concept-scheme", "operation", "organisation", "person"}
NDCG_DEPTH, RECALL_DEPTH, PAGE = 10, 20, 1000


@dataclass
class Query:
    kind: str
    text: str
    bbox: str | None
    grades: dict[str, int]

    def __str__(self) -> str:
        return " in ".join(f"`{part}`" for part in (self.text, self.bbox) if part)


@dataclass
class Score:
    query: Query
    ndcg: float
    recall: float


def read_queries() -> list[Query]:
    entries = tomllib.loads(LABELS.read_text())["query"]
    by_text = {entry.get("text"): entry for entry in entries}
    queries = []
    for entry in entries:
        if entry["kind"] not in KINDS:
            raise ValueError(f"{LABELS.name}: {entry['kind']} is no kind of query")
        answers = by_text[entry["same_as"]] if "same_as" in entry else entry
        grades = dict.fromkeys(answers.get("grade_1", []), 1) | dict.fromkeys(answers["grade_2"], 2)
        queries.append(Query(entry["kind"], entry.get("text", ""), entry.get("bbox"), grades))
    return queries


def discounted_gain(grades: list[int]) -> float:
    return sum(grade / math.log2(rank + 1) for rank, grade in enumerate(grades[:NDCG_DEPTH], start=1))


class Catalogue:
    """The corpus, as one binary has loaded it."""

    def __init__(self, fairweave: str, shared: Path, folder: Path) -> None:
        folder.mkdir()
        self.command = [fairweave, "--data", str(folder / "data")]
        self.shared, self.output = shared, folder / "output"
        corpus = shared / "corpus"
        # The corpus has files that are broken on purpose.
        measure([*self.command, "load", "--json", str(corpus)], self.output, (0, 1, 2))
        works = {work["id"]: work for work in self.search()}
        self.named: dict[str, set[str]] = defaultdict(set)
        for line in map(json.loads, self.output.read_text().splitlines()):
            if line.get("id") in works:
                self.named[str(Path(line["file"]).relative_to(corpus))].add(line["id"])
        for work in works.values():
            for identifier in work["identifiers"]:
                self.named[identifier].add(work["id"])

    def add_thesauri(self) -> None:
        for name in THESAURI:
            measure([*self.command, "vocabulary", "add", str(self.shared / "samples/skos" / name)], self.output)

    def search(self, *arguments: str) -> list[dict[str, Any]]:
        """All the works that are found, in their order."""
        results: list[dict[str, Any]] = []
        while True:
            paging = ["--limit", str(PAGE), "--offset", str(len(results))]
            command = [*self.command, "search", "--json", *paging, *arguments]
            # Standard error has a note for each mended typo, which would break into the table.
            answer = subprocess.run(command, capture_output=True, text=True)
            if answer.returncode != 0:
                raise RuntimeError(f"{command} failed: {answer.stderr}")
            page = json.loads(answer.stdout)
            results += page["results"]
            if len(page["results"]) < PAGE:
                return [result for result in results if result["kind"] not in NOT_WORKS]

    def right_answers(self, query: Query) -> dict[str, int]:
        """The grade of each, by its record's id."""
        grades: dict[str, int] = {}
        for label, grade in query.grades.items():
            if label not in self.named:
                raise ValueError(f"{LABELS.name}: {label}, an answer to {query}, names no loaded work")
            for record in self.named[label]:
                grades[record] = max(grade, grades.get(record, 0))
        return grades

    def score(self, query: Query) -> Score:
        right = self.right_answers(query)
        box = [f"--bbox={query.bbox}"] if query.bbox else []
        found = [right.get(work["id"], 0) for work in self.search(*box, "--", query.text)]
        ndcg = discounted_gain(found) / discounted_gain(sorted(right.values(), reverse=True))
        recall = sum(grade > 0 for grade in found[:RECALL_DEPTH]) / len(right)
        return Score(query, ndcg, recall)


def table(runs: dict[str, list[Score]]) -> str:
    lines = [f"| Queries | Search | nDCG@{NDCG_DEPTH} | Recall@{RECALL_DEPTH} | No right answer in {RECALL_DEPTH} |"]
    lines.append("|---|---|---|---|---|")
    for kind, heading in [(None, "All"), *KINDS.items()]:
        for place, (name, every_score) in enumerate(runs.items()):
            scores = [score for score in every_score if kind in (None, score.query.kind)]
            group = f"{heading} ({len(scores)})" if place == 0 else ""
            ndcg, recall = mean(score.ndcg for score in scores), mean(score.recall for score in scores)
            missed = sum(score.recall == 0 for score in scores)
            lines.append(f"| {group} | {name} | {ndcg:.2f} | {recall:.2f} | {missed} |")
    return "\n".join(lines)


def measure_ranking(fairweave: str, shared: Path, folder: Path, sink: TextIO) -> list[str]:
    """Prints the table to `sink`, and returns a line for each search with the queries that it fails."""
    queries = read_queries()
    runs: dict[str, list[Score]] = {}
    if before := os.environ.get("FAIRWEAVE_BEFORE"):
        earlier = Catalogue(before, shared, folder / "ranking-before")
        runs["Earlier release"] = [earlier.score(query) for query in queries]
    catalogue = Catalogue(fairweave, shared, folder / "ranking")
    runs["No thesauri"] = [catalogue.score(query) for query in queries]
    catalogue.add_thesauri()
    runs["Both thesauri"] = [catalogue.score(query) for query in queries]
    print("", table(runs), sep="\n", file=sink)
    missed = {name: [str(score.query) for score in scores if score.recall == 0] for name, scores in runs.items()}
    return [f"{name}: no right answer to {', '.join(texts)}" for name, texts in missed.items() if texts]


def main(fairweave: str, shared: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        misses = measure_ranking(fairweave, Path(shared), Path(folder), sys.stdout)
    print("", *(f"- {line}" for line in misses), sep="\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
