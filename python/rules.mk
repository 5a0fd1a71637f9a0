.PHONY: hosts

## hosts: what the Python and R packages carry beside the engine, in dist
hosts: engine
	$(TSX) tools/build/hosts.ts

build: hosts
