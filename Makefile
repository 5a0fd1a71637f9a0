# Needs Go, Node 20 and make. Every target installs whatever else it uses.

TSX     := node --import tsx
BIN     := node_modules/.bin
MODULES := node_modules/.package-lock.json
WASM    := GOOS=js GOARCH=wasm
# Not ./..., which would reach into node_modules.
NATIVE  := ./core/... ./internal/... ./tools/kinds
PKG     ?= ./wasm/...
FUZZTIME ?= 1m
# .ci/run sets these, so that its log names every skipped test.
GO_TEST   ?= go test
NODE_TEST ?= $(TSX) --test
# These fit every model of the manual and the gallery, which takes too long for `make test`.
EXAMPLE_TESTS := js/test/manual.test.mjs site/test/gallery.test.mjs site/test/recipes.test.mjs
# Most suites leave a core idle. Where make can, it keeps each one's output together.
TWO_AT_ONCE := --no-print-directory -j2 $(if $(filter output-sync,$(.FEATURES)),--output-sync)

.PHONY: build engine hosts run test lint format test-go test-wasm test-js test-site test-examples test-package test-rest packages browser fuzz bench coverage clean

## build: the npm package, and the site in build/site
build: engine hosts
	$(TSX) tools/build/licences.ts
	$(TSX) site/build.ts

## engine: the API and the command line, without the site's pages (DEBUG=1 keeps names, for profiles)
engine: $(MODULES) dist/job.schema.json
	$(TSX) tools/build/engine.ts
	$(BIN)/tsc -p js/tsconfig.types.json

## hosts: what the Python and R packages carry beside the engine, in dist
hosts: engine
	$(TSX) tools/build/hosts.ts

## run: build, and serve the workbench on this machine (PORT=8080)
run: build
	node dist/cli.js serve $(if $(PORT),--port $(PORT))

## test: the linters, then the Go, WebAssembly, Node and browser tests
test:
	$(MAKE) $(TWO_AT_ONCE) lint test-site test-go test-js test-wasm

## test-rest: all that `make test` leaves out. Packing rebuilds dist, so nothing runs beside it.
test-rest: test-package
	$(MAKE) $(TWO_AT_ONCE) test-python test-r test-examples

lint: engine
	@unformatted=$$(gofmt -l core internal tools wasm); test -z "$$unformatted" || { echo "Run gofmt on: $$unformatted"; exit 1; }
	go vet $(NATIVE)
	$(WASM) go vet ./wasm/...
	go tool staticcheck $(NATIVE)
	$(WASM) $$(go tool -n staticcheck) ./wasm/...
	$(BIN)/tsc
	$(BIN)/biome check --error-on-warnings

format: $(MODULES)
	gofmt -w core internal tools wasm
	$(BIN)/biome check --write

test-go: dist/job.schema.json
	$(GO_TEST) $(NATIVE)

## test-wasm: Go tests inside WebAssembly, with real SIMD kernels (PKG=./wasm/... ARGS='-run Name')
test-wasm: $(MODULES)
	$(WASM) $(GO_TEST) -ldflags=-s=0 -exec "node --import '$(CURDIR)/node_modules/tsx/dist/loader.mjs' '$(CURDIR)/tools/build/run-wasm.ts'" $(PKG) $(ARGS)

test-js: build browser
	$(NODE_TEST) $(filter-out $(EXAMPLE_TESTS),$(wildcard js/test/*.test.*))

test-site: build browser
	$(NODE_TEST) $(filter-out $(EXAMPLE_TESTS),$(wildcard site/test/*.test.mjs))

## test-examples: run the manual's code, demos and recipes, and the gallery
test-examples: build browser
	$(NODE_TEST) $(EXAMPLE_TESTS)

## test-package: install the packed tarball and the git checkout elsewhere, and use them from Node and Vite
test-package: build browser
	$(NODE_TEST) js/test/package/*.test.mjs

## packages: the Python wheel and the R source package
packages: package-python package-r

browser: $(MODULES)
	$(TSX) tools/build/install-browser.ts

## fuzz: run every Go fuzz test for a while (FUZZTIME=1m)
fuzz:
	@for package in $$(go list $(NATIVE)); do \
		for name in $$(go test -list '^Fuzz' $$package | grep '^Fuzz'); do \
			go test $$package -run '^$$' -fuzz "^$$name$$" -fuzztime $(FUZZTIME) || exit 1; \
		done; \
	done

## bench: speed, memory and size against their targets (ONLY=name,name; SLOW=1 adds the slow peers)
bench: build browser
	$(TSX) tools/bench/lib/run.ts $(if $(SLOW),--slow) $(ONLY)

## coverage: how often each calibration method's intervals hold the truth (ARGS=...)
coverage: engine
	$(TSX) tools/coverage/main.ts $(ARGS)

clean:
	rm -rf build dist

# The scripts are skipped because this package's own "prepare" runs make.
$(MODULES): package-lock.json
	npm ci --ignore-scripts --no-audit --no-fund
	@touch $@

js/src/kinds.ts: $(wildcard tools/kinds/*.go $(patsubst %,internal/%/*.go,loss calibrate sample fit))
	go run ./tools/kinds > $@.tmp
	@mv $@.tmp $@

dist/job.schema.json: js/src/job.ts js/src/data-spec.ts js/src/kinds.ts tools/build/schema.ts | $(MODULES)
	$(TSX) tools/build/schema.ts
	@touch $@

# Each has the targets test-, lint- and package- for its language.
-include python/rules.mk r/rules.mk
include tools/bench/peers/rules.mk
