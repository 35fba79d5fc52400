# scripts/cargo installs the native libraries that are missing, then runs Cargo.

TARGET := $(or $(CARGO_TARGET_DIR),target)
DEMO := --data $(TARGET)/demo-data

.PHONY: bench build demo dist docs fuzz lint test test-postgres test-virtuoso

build:
	scripts/cargo build --release --locked

demo: build
	$(TARGET)/release/fairweave $(DEMO) vocabulary add demo/lagoon-thesaurus.ttl
	$(TARGET)/release/fairweave $(DEMO) load examples --source examples --sync
	$(TARGET)/release/fairweave $(DEMO) serve

dist: build
	scripts/dist $(TARGET)/release/fairweave $(TARGET)/dist

test:
	scripts/cargo test --locked --no-fail-fast

# The tests that tests/on-postgres.txt names, each with its ledger in a schema of a real PostgreSQL.
test-postgres:
	folder=$$(mktemp -d) && trap 'rm -rf "$$folder"' EXIT && \
	TEST_LEDGER_IN_POSTGRES=1 POSTGRES_OPTIONS='-c fsync=off -c max_connections=400' scripts/with-postgres "$$folder" \
	  scripts/cargo test --locked --test it -- $$(sed -n 's/^\([a-z][^ ]*\).*/\1/p; s/^-\([^ ]*\).*/--skip \1/p' tests/on-postgres.txt)

# The same tests, with the graph in a real Virtuoso. One catalogue at a time can use it.
test-virtuoso:
	rm -rf $(TARGET)/virtuoso
	TEST_GRAPH_ELSEWHERE=1 scripts/with-virtuoso $(TARGET)/virtuoso scripts/cargo test --locked --test it -- \
	  --test-threads=1 $$(sed -n 's/^\([a-z][^ ]*\).*/--skip \1/p' tests/not-on-virtuoso.txt)

# Some minutes for each parser, or for those in TARGETS. CI does not run it.
fuzz:
	scripts/fuzz $(TARGETS)

lint:
	cargo fmt --check
	cargo fmt --check --manifest-path fuzz/Cargo.toml
	scripts/cargo clippy --locked --all-targets -- -D warnings
	scripts/python -m ruff format --check .
	scripts/python -m ruff check .
	scripts/python -m mypy benches scripts
	scripts/lint-web

# The page of each profile, from its shapes.
docs: build
	for name in $(basename $(notdir $(wildcard shapes/*.ttl))); do \
	  $(TARGET)/release/fairweave profile show $$name --format markdown >docs/profiles/$$name.md; \
	done

bench: build
	scripts/python benches/shacl_speed.py $(TARGET)/release/fairweave ../shared
	scripts/python benches/catalogue_speed.py $(TARGET)/release/fairweave ../shared $(PARTS)
