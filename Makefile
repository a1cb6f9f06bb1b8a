# `make` installs what is missing, builds ipsmp and solves an example. `make help` lists the rest.

# Set to `true` where the system's packages are managed by other means.
INSTALL_PACKAGES = scripts/install-packages
# `dev` shares its build with the tests.
PROFILE = release

TARGET = $(or $(CARGO_TARGET_DIR),target)
OUTPUT = $(TARGET)/$(if $(filter dev,$(PROFILE)),debug,$(PROFILE))
IPSMP = $(OUTPUT)/ipsmp
PYTHON_TOOLS = $(TARGET)/python-tools

.PHONY: example build dependencies test lint help
.DELETE_ON_ERROR:

example: build ## Build, then solve an example (the default)
	$(IPSMP) verify c-examples/post-condition.realizable.c

build: dependencies ## Build ipsmp
	cargo build --locked --profile $(PROFILE)

dependencies: ## Install clang and LLVM from Debian and a pinned Z3, where they are missing
	@$(INSTALL_PACKAGES) build
	@scripts/install-z3 >/dev/null

test: dependencies ## Run all tests
	@$(INSTALL_PACKAGES) test
	cargo test --locked --no-fail-fast

lint: dependencies $(PYTHON_TOOLS)/ready ## Check formatting, lints and Python types
	cargo fmt --check
	cargo clippy --locked --all-targets -- -D warnings
	$(PYTHON_TOOLS)/bin/ruff format --check
	$(PYTHON_TOOLS)/bin/ruff check
	$(PYTHON_TOOLS)/bin/mypy $$(git ls-files '*.py')

$(PYTHON_TOOLS)/ready: scripts/tool-requirements.txt
	@$(INSTALL_PACKAGES) test
	python3 -m venv $(PYTHON_TOOLS)
	$(PYTHON_TOOLS)/bin/pip install --quiet --requirement $<
	@touch $@

help: ## List these targets
	@sed -n 's/^\([a-z-]*\):.*## /\1\t/p' Makefile | expand -t 20
