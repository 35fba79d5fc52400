# scripts/cargo installs the native libraries that are missing, then runs Cargo.

TARGET := $(or $(CARGO_TARGET_DIR),target)
DEMO := --data $(TARGET)/demo-data

.PHONY: build demo test lint

build:
	scripts/cargo build --release --locked

demo: build
	$(TARGET)/release/fairweave $(DEMO) load examples --source examples --sync
	$(TARGET)/release/fairweave $(DEMO) serve

test:
	scripts/cargo test --locked --no-fail-fast

lint:
	cargo fmt --check
	scripts/cargo clippy --locked --all-targets -- -D warnings
