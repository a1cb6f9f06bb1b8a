# `make` installs what is missing, builds ipsmp and solves an example. `make help` lists the rest.

# Set to `true` where the system's packages are managed by other means.
INSTALL_PACKAGES = scripts/install-packages
# `dev` shares its build with the tests.
PROFILE = release
PREFIX = /usr/local
LLVM_CONFIG = llvm-config-19
# For `make bench`: a suite, a folder of programs or a .tsv of tasks, and options (see benchmarks/README.md).
INPUTS = c-examples
BENCH_FLAGS =

TARGET = $(or $(CARGO_TARGET_DIR),target)
OUTPUT = $(TARGET)/$(if $(filter dev,$(PROFILE)),debug,$(PROFILE))
IPSMP = $(OUTPUT)/ipsmp
PLUGIN = $(OUTPUT)/libipsmp_plugin.so
VERSION = $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
# Not every shell expands the tilde in `PREFIX=~/.local`.
INSTALL_PREFIX = $(if $(filter ~/%,$(PREFIX)),$(HOME)$(PREFIX:~%=%),$(PREFIX))
PYTHON_TOOLS = $(TARGET)/python-tools

.PHONY: example build program dependencies test test-benchexec test-differential test-boolean lint install uninstall package bench help
.DELETE_ON_ERROR:

example: build ## Build, then solve an example (the default)
	$(IPSMP) verify c-examples/post-condition.realizable.c

build: program $(PLUGIN) ## Build the program and the LLVM plugin

program: dependencies
	cargo build --locked --profile $(PROFILE)

# One compiler run for all sources, as LLVM's headers take most of the time. The host program supplies LLVM's symbols.
$(PLUGIN): $(wildcard plugin/*) | dependencies
	@mkdir -p '$(@D)'
	$(CXX) -isystem $$($(LLVM_CONFIG) --includedir) $$($(LLVM_CONFIG) --cxxflags) -DIPSMP_VERSION='"$(VERSION)"' \
	    -Wall -Wextra -shared -fPIC -fvisibility=hidden $(addprefix -include ,$(wildcard plugin/*.cpp)) \
	    -x c++ /dev/null -o '$@'

dependencies: ## Install clang and LLVM from Debian and a pinned Z3, where they are missing
	@$(INSTALL_PACKAGES) build
	@scripts/install-z3 >/dev/null

test: dependencies ## Run the tests
	@$(INSTALL_PACKAGES) test
	cargo test --locked --no-fail-fast

test-benchexec: program $(PYTHON_TOOLS)/ready ## Run the SV-COMP definition under the real BenchExec
	PATH="$(abspath $(PYTHON_TOOLS))/bin:$$PATH" sv-comp/check.py $(OUTPUT)

test-differential: program ## Compare verdicts with native runs on 20,000 random programs (long)
	@$(INSTALL_PACKAGES) test
	tests/differential/run.py $(IPSMP) --programs 4700 --csmith 300 --projects 5000 --hazards 2000 --threads 500 --loops 500 \
	    --misuses 2500 --protocols 400 --accesses 400 --edges 200 --native 0.05 --properties 0.1
	tests/differential/uncovered.py

test-boolean: dependencies ## Compare the BDD engine with Spacer and with enumeration on 2,000 programs (long)
	IPSMP_BOOLEAN_PROGRAMS=2000 cargo test --locked --profile $(PROFILE) --test end-to-end boolean_programs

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

# Under sudo, install what the user has built: root has neither their Rust nor their Z3.
install: $(if $(SUDO_USER),,build) ## Install under PREFIX, with its own Z3
	@$(INSTALL_PACKAGES) package
	packaging/install $(OUTPUT) '$(DESTDIR)$(INSTALL_PREFIX)'

uninstall: ## Remove what `make install` put under PREFIX
	cd '$(DESTDIR)$(INSTALL_PREFIX)' && rm -rf bin/ipsmp lib/ipsmp lib/libipsmp_plugin.so include/ipsmp.h include/ipsmp \
	    share/doc/ipsmp share/man/man1/ipsmp.1 share/bash-completion/completions/ipsmp \
	    share/zsh/site-functions/_ipsmp share/fish/vendor_completions.d/ipsmp.fish

package: build ## Build a .deb
	@$(INSTALL_PACKAGES) package
	packaging/build-deb $(OUTPUT) $(VERSION)

bench: program ## Compare with Spacer, z3, cvc5 and clang on INPUTS
	python3 -m benchmarks.compare --ipsmp $(IPSMP) --z3 "$$(scripts/install-z3)/bin/z3" --output $(TARGET)/bench \
	    $(INPUTS) $(BENCH_FLAGS)

help: ## List these targets
	@sed -n 's/^\([a-z-]*\):.*## /\1\t/p' Makefile | expand -t 20
