# `make test` installs what the tests need and runs them. `make lint` runs every linter.

DEMO_SOURCES := $(wildcard testdata/demo/demo/*.java)

.PHONY: build setup test soak corpus lint demo screenshot reproduce scores peer bench obligations

build:
	cargo build --release

setup:
	scripts/setup

test: setup
	cargo test --no-fail-fast

soak: setup build
	tests/differential/run --methods 100000 --batch 120 --longest-array

corpus: setup build
	scripts/corpus

lint: setup
	scripts/lint

# The jar is committed, so that trying jbound needs no JDK.
demo:
	rm -rf target/demo
	javac -g --release 17 -Xlint:all -Werror -d target/demo $(DEMO_SOURCES)
	jar --create --file testdata/demo.jar --main-class demo.Main --date 2020-01-01T00:00:00Z -C target/demo .

screenshot: setup
	cargo run --quiet -- analyse testdata/demo.jar --source-root testdata/demo --output target/demo.html
	node tests/tools/screenshot.js target/demo.html docs/report.png

# The measurements print Markdown. They build jbound unless JBOUND names a binary, and pass ARGS to their script.
MEASURED := $(if $(JBOUND),,build)

reproduce: $(MEASURED)
	@scripts/measure/reproduce.py $(if $(SCIMARK),--scimark "$(SCIMARK)") $(if $(GRANDE),--grande "$(GRANDE)") $(ARGS)

scores peer bench obligations: $(MEASURED)
	@scripts/measure/$@.py $(ARGS)
