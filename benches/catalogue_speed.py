"""Measures loading, validating and serving beside pycsw and oxigraph's bulk loader, and prints Markdown tables.

Usage: catalogue_speed.py FAIRWEAVE SHARED [PART...]
A part is load, csw, dump, validate, queries, ranking, scale, large, busy, publisher, corrections, thesaurus, forms,
postgres or feed; or million, which is left out unless it is named. MILLION_RECORDS sets the size of that.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from itertools import product
from pathlib import Path

from busy import measure_busy
from csw import measure_csw
from elsewhere import measure_feeding, measure_postgres
from forms import measure_forms
from inputs import write_folder, write_large, write_shared_publisher
from meaning import CONCEPTS, measure_matches, write_thesaurus
from measure import Cost, measure
from million import measure_growth
from ranking import measure_ranking
from serving import measure_crowd, measure_serving

from queries import measure_queries, write_triples

PYCSW = """import sys
from pycsw.core import admin, config
database = f"sqlite:///{sys.argv[1]}/pycsw.db"
admin.setup_db(database, "records", sys.argv[1])
admin.load_records(config.StaticContext(), database, "records", sys.argv[2])
import sqlite3; print(sqlite3.connect(f"{sys.argv[1]}/pycsw.db").execute("SELECT count(*) FROM records").fetchone()[0])"""
BULK_LOAD = "import pyoxigraph, sys; pyoxigraph.Store(sys.argv[1]).bulk_load(path=sys.argv[2], lenient=True)"
RECORDS, BUSY_RECORDS, MANY_RECORDS, LARGE_RECORDS = 10_000, 20_000, 100_000, 100
CORRECTED_RECORDS = 1000
FED_RECORDS = 2000
PROJECT = Path(__file__).parent.parent


class Bench:
    def __init__(self, fairweave: str, shared: Path, folder: Path) -> None:
        self.fairweave, self.shared, self.folder = fairweave, shared, folder
        self.output = folder / "output"

    def records(self, kind: str, count: int) -> str:
        folder = self.folder / f"{kind}-{count}"
        return str(folder if folder.exists() else write_folder(folder, self.shared, kind, count))

    def epos(self, datasets: int) -> str:
        dump = self.folder / f"epos-{datasets}.ttl"
        measure([sys.executable, str(self.shared / "tools/make_catalogue.py"), str(datasets), "1"], dump)
        return str(dump)

    def row(self, work: str, command: list[str], statuses: tuple[int, ...] = (0,)) -> Cost:
        cost = measure(command, self.output, statuses)
        figures = f"{cost.clock_seconds:.1f} | {cost.cpu_seconds:.1f} | {cost.peak_mebibytes:.0f}"
        print(f"| {work} | {figures} |", flush=True)
        return cost

    def load_into(self, work: str, data: str, path: str) -> Cost:
        return self.row(work, [self.fairweave, "--data", str(self.folder / data), "load", path])

    def load(self) -> list[str]:
        files, python = self.records("iso", RECORDS), str(PROJECT / "scripts" / "python")
        subprocess.run([python, "--pycsw", "--version"], check=True, stdout=subprocess.DEVNULL)
        first = self.load_into(f"`load` of {RECORDS:,} ISO records", "iso", files)
        again = self.load_into("The same again, unchanged", "iso", files)
        peer = self.row("pycsw, on the same files", [python, "--pycsw", "-c", PYCSW, str(self.folder), files])
        return [
            f"`load`: {peer.clock_seconds / first.clock_seconds:.1f} times as fast as pycsw by the clock;"
            f" pycsw stored {int(self.output.read_text()):,} records",
            f"Unchanged files: {first.clock_seconds / again.clock_seconds:.1f} times as fast as the first time",
        ]

    def csw(self) -> list[str]:
        ratios = [] if (self.folder / "iso").exists() else self.load()
        return ratios + measure_csw(self.fairweave, self.folder / "iso", self.folder)

    def dump(self) -> list[str]:
        dump, triples = self.epos(15_000), self.folder / "triples.nt"
        ours = self.load_into("`load` of the dump", "dump", dump)
        count = write_triples(self.fairweave, self.folder / "dump", triples)
        bulk = [sys.executable, "-c", BULK_LOAD]
        work = f"Bulk loader, on the same {count:,} triples"
        same = self.row(work, [*bulk, str(self.folder / "same"), str(triples)])
        bare = self.row("Bulk loader, on the dump's own triples", [*bulk, str(self.folder / "bare"), dump])
        return [
            f"The dump: {ours.cpu_seconds / same.cpu_seconds:.2f} times the bulk loader's CPU time on the same triples,"
            f" and {ours.cpu_seconds / bare.cpu_seconds:.1f} times that on the dump's own"
        ]

    def queries(self) -> list[str]:
        inputs = [str(PROJECT / "examples"), str(self.shared / "corpus"), self.epos(1000)]
        inputs += [self.records("iso", 4000), self.records("eml", 2000)]
        load = [self.fairweave, "--data", str(self.folder / "mixed"), "load", *inputs]
        # The corpus has files that are broken on purpose.
        self.row("`load` of the catalogue for the queries", load, (0, 1, 2))
        return measure_queries(self.fairweave, self.folder / "mixed", self.shared, self.folder / "virtuoso")

    def ranking(self) -> list[str]:
        return measure_ranking(self.fairweave, self.shared, self.folder, sys.stderr)

    def large(self) -> list[str]:
        files = write_large(self.folder / "large-files", self.shared, LARGE_RECORDS)
        self.load_into(f"`load` of {LARGE_RECORDS} copies of the largest EML record", "large", str(files))
        return measure_crowd(self.fairweave, self.folder / "large", "Among large records")

    def validate(self) -> list[str]:
        ratios = []
        for kind in ("iso", "eml"):
            command = [self.fairweave, "--data", str(self.folder / "none"), "validate", self.records(kind, RECORDS)]
            cost = self.row(f"`validate` of {RECORDS:,} {kind.upper()} records", command, (0, 1))
            rate, cores = RECORDS / cost.cpu_seconds, cost.cpu_seconds / cost.clock_seconds
            ratios.append(f"`validate`, {kind.upper()}: {rate:,.0f} records per CPU second, on {cores:.1f} cores")
        return ratios

    def scale(self) -> list[str]:
        for data, thesaurus in product(("few", "many"), sorted((self.shared / "samples/skos").iterdir())):
            add = [self.fairweave, "--data", str(self.folder / data), "vocabulary", "add", str(thesaurus)]
            measure(add, self.output)
        few = self.load_into(f"`load` of {RECORDS:,} ISO records", "few", self.records("iso", RECORDS))
        files = self.records("iso", MANY_RECORDS)
        many = self.load_into(f"`load` of {MANY_RECORDS:,} ISO records", "many", files)
        shutil.rmtree(files)
        growth = many.clock_seconds / MANY_RECORDS / (few.clock_seconds / RECORDS)
        return [
            f"With ten times the records: {growth:.2f} times the time for each,"
            f" and {many.peak_mebibytes / few.peak_mebibytes:.2f} times the memory",
            *measure_crowd(self.fairweave, self.folder / "many", f"Among {MANY_RECORDS:,} records"),
            *measure_matches(self.fairweave, self.folder / "many"),
            *measure_serving(self.fairweave, self.folder / "many", self.shared),
        ]

    def thesaurus(self) -> list[str]:
        file = str(write_thesaurus(self.folder / "thesaurus.ttl"))
        add = [self.fairweave, "--data", str(self.folder / "thesaurus"), "vocabulary", "add", file]
        ours = self.row(f"`vocabulary add` of {CONCEPTS:,} concepts", add)
        bulk = [sys.executable, "-c", BULK_LOAD, str(self.folder / "bare-thesaurus"), file]
        peer = self.row("Bulk loader, on the same file", bulk)
        return [f"A thesaurus: {ours.clock_seconds / peer.clock_seconds:.1f} times the bulk loader's time"]

    def forms(self) -> list[str]:
        return measure_forms(self.fairweave, self.folder / "forms")

    def postgres(self) -> list[str]:
        loads = {f"{RECORDS:,} ISO records": self.records("iso", RECORDS), "a dump of 3,000 datasets": self.epos(3000)}
        return [measure_postgres(self.fairweave, self.folder, what, path) for what, path in loads.items()]

    def feed(self) -> list[str]:
        self.load_into(f"`load` of {FED_RECORDS:,} ISO records", "fed", self.records("iso", FED_RECORDS))
        return [measure_feeding(self.fairweave, self.folder / "fed", origin) for origin in ("conda", "system")]

    def million(self) -> list[str]:
        count = int(os.environ.get("MILLION_RECORDS", 1_000_000))
        return measure_growth(self.fairweave, self.folder, count, self.load_into)

    def busy(self) -> list[str]:
        return measure_busy(self.fairweave, self.folder / "busy", self.records("iso", BUSY_RECORDS), BUSY_RECORDS)

    def publisher(self) -> list[str]:
        ratios = []
        for each_adds, what in ((False, "the same publisher"), (True, "a publisher that each adds to")):
            costs = []
            for count in (RECORDS // 10, RECORDS):
                name = f"publisher-{count}-{each_adds}"
                files = str(write_shared_publisher(self.folder / f"{name}-files", count, each_adds))
                works = (f"`load` of {count:,} files with {what}", "The same again, unchanged")
                costs.append([self.load_into(work, name, files).cpu_seconds / count for work in works])
            first, again = (many / few for few, many in zip(*costs, strict=True))
            ratios.append(
                f"Ten times the files with {what}: {first:.2f} times the CPU for each; unchanged, {again:.2f}"
            )
        return ratios

    def corrections(self) -> list[str]:
        count, command = CORRECTED_RECORDS, [self.fairweave, "--data", str(self.folder / "corrected")]
        load = self.load_into(f"`load` of {count:,} EML records", "corrected", self.records("eml", count))
        edit = self.row("`edit --set` of their titles", [*command, "edit", "--all", "--set", "title=New", "--json"])
        changed = len(json.loads(self.output.read_text())["records"])
        if changed != count:
            raise RuntimeError(f"the edit changed {changed} of {count} records")
        undo = self.row("`undo` of that", [*command, "undo", "1"])
        return [
            f"`{name}` of {count:,} EML records: {cost.clock_seconds / load.clock_seconds:.2f} times their first load"
            f" by the clock, and {cost.cpu_seconds / load.cpu_seconds:.2f} times its CPU time"
            for name, cost in (("edit", edit), ("undo", undo))
        ]


def main(fairweave: str, shared: str, *parts: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(fairweave, Path(shared), Path(folder))
        print("| Work | Clock s | CPU s | Peak MiB |\n|---|---|---|---|")
        known = {"load": bench.load, "csw": bench.csw, "dump": bench.dump, "validate": bench.validate}
        known |= {"queries": bench.queries, "ranking": bench.ranking, "corrections": bench.corrections}
        known |= {"scale": bench.scale, "large": bench.large, "busy": bench.busy, "publisher": bench.publisher}
        known |= {"thesaurus": bench.thesaurus, "forms": bench.forms}
        known |= {"postgres": bench.postgres, "feed": bench.feed}
        ratios: list[str] = []
        try:
            for part in parts or known:
                ratios += (known | {"million": bench.million})[part]()
        finally:
            print("", *(f"- {ratio}" for ratio in ratios), sep="\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
