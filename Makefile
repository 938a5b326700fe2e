# Every target does whatever set-up is missing, and none that is not.
BIN := .venv/bin
SECONDS ?= 600

.PHONY: build demo test acceptance soak fuzz lint format docs clean

build:
	@tools/set-up build

demo: build
	@$(BIN)/gr-relay run one-way --send LICENSE --out build/demo

test:
	@tools/set-up test
	$(BIN)/python -m pytest -q -n 2 --dist worksteal

acceptance:
	@tools/set-up test
	$(BIN)/python -m pytest -q -n 2 --dist worksteal -m acceptance

soak: build
	$(BIN)/python bench/soak.py

fuzz:
	@tools/set-up lint
	tools/fuzz $(SECONDS)

lint:
	@tools/set-up lint
	tools/lint

format:
	@tools/set-up lint
	tools/lint fix

docs: build
	$(BIN)/python tools/make_reference.py

clean:
	rm -rf build .venv
