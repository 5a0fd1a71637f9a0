# The samplers that tools/bench/peers.ts times, installed into build/peers.

build/peers/installed.txt: tools/bench/peers/requirements.txt
	$(PYTHON) -m venv build/peers
	build/peers/bin/python -m pip --quiet --disable-pip-version-check install -r $<
	cp $< $@
