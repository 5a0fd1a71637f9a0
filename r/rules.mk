# The R package. On Debian, r/tools/install brings R and what the checks need; V8 goes into build/r.

R_BUILD  = $(CURDIR)/build/r
WITH_R   = . '$(R_BUILD)/env' &&
R_SOURCE = build/packages/genbayes_*.tar.gz
R_ENGINE = dist/v8.js dist/standalone.js build/site/licences.txt

.PHONY: r-tools stage-r package-r install-r lint-r test-r

r-tools:
	@r/tools/install '$(R_BUILD)'

# The sources and the engine together, so that nothing is built inside r.
stage-r: build r-tools
	rm -rf build/r/genbayes
	cp -R r build/r/genbayes
	mkdir -p build/r/genbayes/inst/engine build/packages
	cp $(R_ENGINE) build/r/genbayes/inst/engine
	gzip -nc build/site/genbayes.wasm > build/r/genbayes/inst/engine/genbayes.wasm.gz
	sed "s/^Version:.*/Version: $$(node -p 'require("./package.json").version')/" r/DESCRIPTION > build/r/genbayes/DESCRIPTION

## package-r: the R source package, in build/packages
package-r: stage-r
	rm -f $(R_SOURCE)
	$(WITH_R) cd build/packages && R CMD build ../r/genbayes

install-r: stage-r
	$(WITH_R) R CMD INSTALL --library=build/r/library build/r/genbayes

# lintr finds the package's own functions in the installed copy.
lint-r: install-r
	$(WITH_R) Rscript r/tools/lint.R

## test-r: lint the R package, and run R CMD check on it outside the checkout
test-r: lint-r package-r
	$(WITH_R) r/tools/check $(R_SOURCE)
	$(WITH_R) $(NODE_TEST) js/test/hosts/r.test.mjs
