"""Measures `fairweave validate --shapes` beside PyPI's shacl and pySHACL, and prints a Markdown table.

Usage: shacl_speed.py FAIRWEAVE SHARED
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from measure import Cost, measure, median

PEER = "import shacl, sys; print(shacl.Shapes.from_file(sys.argv[1]).validate_file(sys.argv[2]).serialize())"
PYSHACL = """import rdflib, sys; rdflib.NORMALIZE_LITERALS = False
import pyshacl; print(pyshacl.validate(sys.argv[2], shacl_graph=sys.argv[1])[1].serialize())"""
PEER_ON_ONE_RECORD = """import shacl, sys, timeit
shapes, record = shacl.Shapes.from_file(sys.argv[1]), open(sys.argv[2]).read()
print(round(timeit.timeit(lambda: shapes.validate_turtle(record), number=2000) / 2000 * 1e6))"""
WITHOUT_IMPORTS = """import rdflib, sys
graph = rdflib.Graph().parse(sys.argv[1]); graph.remove((None, rdflib.OWL.imports, None)); graph.serialize(sys.argv[2])"""
COUNT_RESULTS = """import logging, rdflib, sys; logging.disable()
print(len(list(rdflib.Graph().parse(sys.argv[1]).objects(None, rdflib.SH.result))))"""
ROUNDS = 5


def compare(fairweave: str, shapes: str, data: Path, datasets: int) -> None:
    engines = {
        "fairweave": [fairweave, "validate", str(data), "--shapes", shapes, "--format", "turtle"],
        "PyPI `shacl`": [sys.executable, "-c", PEER, shapes, str(data)],
        "pySHACL": [sys.executable, "-c", PYSHACL, shapes, str(data)],
    }
    costs: dict[str, list[Cost]] = {name: [] for name in engines}
    results: dict[str, int] = {}
    report = data.with_name("report.ttl")
    for round_number in range(ROUNDS):
        for name, command in engines.items():
            # pySHACL takes most of a minute on the smaller catalogue.
            if name != "pySHACL" or (round_number == 0 and datasets <= 1500):
                costs[name].append(measure(command, report, (0, 1)))
                results[name] = int(subprocess.check_output([sys.executable, "-c", COUNT_RESULTS, report]))
    ours = median(costs["fairweave"])
    for name, count in results.items():
        cost = median(costs[name])
        ratios = f"{cost.cpu_seconds / ours.cpu_seconds:.1f} | {cost.peak_mebibytes / ours.peak_mebibytes:.1f}"
        print(f"| {datasets:,} | {name} | {cost.cpu_seconds:.2f} | {cost.peak_mebibytes:.0f} | {count} | {ratios} |")


def main(fairweave: str, shared: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        shapes, data = f"{folder}/shapes.ttl", Path(folder, "catalogue.ttl")
        official = f"{shared}/standards/epos/epos-dcat-ap-v3.0.0-shapes.ttl"
        subprocess.run([sys.executable, "-c", WITHOUT_IMPORTS, official, shapes], check=True)
        print("| Datasets | Engine | CPU s | Peak MiB | Results | CPU ratio | Memory ratio |\n" + "|---" * 7 + "|")
        for datasets in (1500, 15000, 1):
            measure([sys.executable, f"{shared}/tools/make_catalogue.py", str(datasets), "1"], data)
            if datasets > 1:
                compare(fairweave, shapes, data, datasets)
        cargo = str(Path(__file__).parent.parent / "scripts" / "cargo")
        ours = int(subprocess.check_output([cargo, "bench", "--quiet", "--bench", "one_record", "--", shapes, data]))
        peer = int(subprocess.check_output([sys.executable, "-c", PEER_ON_ONE_RECORD, shapes, data]))
        print(f"\nOne record: fairweave {ours} µs, PyPI `shacl` {peer} µs, ratio {peer / ours:.1f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
