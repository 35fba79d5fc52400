"""Gathers the licences of the crates and scripts in the binary and of the shared libraries beside it, for scripts/dist.

Usage: collect_licences.py FOLDER [LIBRARY...]
"""

import json
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

LICENCE_FILE = re.compile(r"(licen[cs]e|copying|unlicense|notice|copyright)", re.IGNORECASE)
INTRODUCTION = """# Licences of what fairweave contains

fairweave's own are `LICENSE-MIT` and `LICENSE-APACHE`, one folder up. Rust's standard library, which is in the binary,
is under the same two. A part's folder here has the licence files that it is published with. For a part that has none,
or only some, `standard/` has the text of each licence that it names.

| Folder | Licence | By | Source |
|---|---|---|---|
"""


@dataclass
class Part:
    folder: str
    licence: str
    authors: str
    source: str
    # The licence files, by their path in the part's folder.
    files: dict[Path, Path]
    needs_standard_text: bool = False


def output_of(*command: str) -> str:
    return subprocess.check_output(command, text=True).strip()


def linked_crates() -> list[dict[str, Any]]:
    """All that fairweave depends on, except what only its tests and build scripts use."""
    host = output_of("rustc", "--print", "host-tuple")
    metadata = json.loads(output_of("cargo", "metadata", "--locked", "--format-version=1", "--filter-platform", host))
    nodes = {node["id"]: node for node in metadata["resolve"]["nodes"]}
    waiting, reached = [metadata["resolve"]["root"]], set()
    while waiting:
        for dependency in nodes[waiting.pop()]["deps"]:
            is_linked = any(use["kind"] is None for use in dependency["dep_kinds"])
            if is_linked and dependency["pkg"] not in reached:
                reached.add(dependency["pkg"])
                waiting.append(dependency["pkg"])
    return [crate for crate in metadata["packages"] if crate["id"] in reached]


def crate_part(crate: dict[str, Any]) -> Part:
    root = Path(crate["manifest_path"]).parent
    # At any depth, since some crates carry a C library under a licence of its own.
    found = [path for path in root.rglob("*") if LICENCE_FILE.match(path.name) and path.suffix != ".rs"]
    found += root.glob("LICENSES/*")
    if crate["license_file"]:
        found.append(root / crate["license_file"])
    return Part(
        folder=f"crates/{crate['name']}-{crate['version']}",
        licence=crate["license"] or "",
        authors=", ".join(author.split(" <")[0] for author in crate["authors"]),
        source=crate["repository"] or "",
        files={path.relative_to(root): path for path in found if path.is_file()},
        needs_standard_text=not any(path.parent == root for path in found),
    )


def conda_part(library: Path) -> Part | None:
    prefix = library.parent.parent
    for record in prefix.glob("conda-meta/*.json"):
        package = json.loads(record.read_text())
        if str(library.relative_to(prefix)) not in package["files"]:
            continue
        # Most packages leave their licence in conda's cache, and GCC's install a part of theirs.
        cached = Path(package["link"]["source"]) / "info/licenses"
        files = {path.relative_to(cached): path for path in cached.rglob("*") if path.is_file()}
        files |= {Path(Path(name).name): prefix / name for name in package["files"] if "share/licenses/" in name}
        if not files:
            sys.exit(f"{cached} is gone, and with it the licence of {library.name}. Delete {prefix} and build again.")
        source = f"conda-forge's {package['name']} {package['version']}, build {package['build']}"
        return Part(f"libraries/{library.name}", package["license"], "", source, files, not cached.exists())
    return None


def debian_part(library: Path) -> Part | None:
    if not shutil.which("dpkg-query"):
        return None
    # dpkg may know the file under /lib or under /usr/lib.
    pattern = f"*/{library.parent.name}/{library.name}"
    owner = subprocess.run(["dpkg-query", "--search", pattern], capture_output=True, text=True).stdout.split(":")[0]
    if not owner:
        return None
    notice = Path("/usr/share/doc", owner, "copyright")
    # Debian's notices point to the long licences instead of holding them.
    cited = map(Path, re.findall(r"/usr/share/common-licenses/[\w.-]*\w", notice.read_text()))
    files = {Path(path.name): path for path in [notice, *cited] if path.is_file()}
    return Part(f"libraries/{library.name}", "See `copyright`", "", f"The system's package {owner}", files)


def library_part(library: Path) -> Part:
    real = library.resolve()
    return conda_part(real) or debian_part(real) or sys.exit(f"Neither conda nor dpkg knows the licence of {library}")


def editor_part() -> Part:
    licence = Path(__file__).parent.parent / "web/static/vendor/LICENSE"
    return Part(
        "codemirror", "MIT", "Marijn Haverbeke and others", "https://codemirror.net", {Path("LICENSE"): licence}
    )


def standard_texts(part: Part, texts: Path) -> dict[str, str]:
    names = [name for name in re.findall(r"[\w.-]+", part.licence) if name not in ("AND", "OR", "WITH")]
    found = [path for name in names for path in texts.glob(f"*/{name.removesuffix('-only')}")]
    if not found or len(found) < len(names):
        sys.exit(f"{part.folder} has no licence file, and there is no standard text for '{part.licence}'")
    # Each file is a raw string of Rust.
    return {path.name: path.read_text().strip().removeprefix('r#"').removesuffix('"#') for path in found}


def write(target: Path, content: bytes) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    target.write_bytes(content)


def main(folder: str, *libraries: str) -> None:
    crates = linked_crates()
    # The crate that fairweave reads licence names with also has the text of each.
    texts = next(Path(crate["manifest_path"]).parent / "src/text" for crate in crates if crate["name"] == "spdx")
    parts = [library_part(Path(library)) for library in libraries] + [crate_part(crate) for crate in crates]
    parts.append(editor_part())
    for part in parts:
        for name, source in part.files.items():
            write(Path(folder, part.folder, name), source.read_bytes())
        if part.needs_standard_text:
            for licence, text in standard_texts(part, texts).items():
                write(Path(folder, "standard", licence), text.encode())
    rows = [f"| `{part.folder}` | {part.licence} | {part.authors} | {part.source} |\n" for part in parts]
    Path(folder, "README.md").write_text(INTRODUCTION + "".join(rows))


if __name__ == "__main__":
    main(*sys.argv[1:])
