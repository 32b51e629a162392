# make demo | test | lint, and the targets that rebuild what the project ships (docs/contributing.md).

PYTHON ?= python3
VENV ?= .venv
DB ?= ../shared/physionet
WORK ?= .work
FOLD ?= 0

SHELL := bash
.SHELLFLAGS := -eu -o pipefail -c
.DELETE_ON_ERROR:
export PATH := $(abspath $(VENV))/bin:$(PATH)
PY := $(abspath $(VENV))/bin/python
DATA := WFDB="$(if $(filter http%,$(DB)),$(DB),$(abspath $(DB)))"

.PHONY: help env demo test lint templates model validate reproduce bench picture clean

help:
	@echo 'make demo [RECORD=path/to/202]   run every method on a simulated or a real record'
	@echo 'make test, make lint             check the code'
	@echo 'make reproduce DB=FOLDER         rewrite docs/results.md'
	@echo 'make bench DB=FOLDER             rewrite docs/speed.md'
	@echo 'make templates, model, picture   rebuild what ships; make validate tries the training'

$(VENV)/.base: setup.cfg pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(PY) -m pip install --quiet --editable .
	@mkdir -p $(VENV)/share/man/man1 && ln -sf $(abspath man)/*.1 $(VENV)/share/man/man1/
	@touch $@

# One stamp for each extra of setup.cfg.
$(VENV)/.with-%: $(VENV)/.base
	$(PY) -m pip install --quiet --editable '.[$*]'
	@touch $@

env: $(VENV)/.base

demo: env
	@$(PY) -m eval.demo $(WORK) $(if $(RECORD),'$(RECORD)')

test: $(VENV)/.with-test $(VENV)/.with-dask
	$(PY) -m pytest --numprocesses auto --maxprocesses 4

lint: $(VENV)/.with-lint
	$(PY) -m ruff check .
	$(PY) -m ruff format --check .
	$(PY) -m mypy

TEMPLATES ?= afwfdb/data/afdb.tmpl
CREDIT := MIT-BIH Atrial Fibrillation Database (Moody and Mark, Comput Cardiol 10:227, 1983), \
from PhysioNet (Goldberger et al., Circulation 101:e215, 2000)

templates: env
	@mkdir -p $(WORK)
	$(DATA) afmktmpl -R afdb/RECORDS -a qrs --rhythm atr --credit '$(CREDIT)' > $(WORK)/afdb.tmpl
	mv $(WORK)/afdb.tmpl $(TEMPLATES)

model: $(VENV)/.with-train
	$(DATA) $(PY) -m eval.train -o afwfdb/data/net.json

validate: $(VENV)/.with-train
	$(DATA) $(PY) -m eval.train --hold-out $(FOLD) --steps 10000 -o $(WORK)/validation.json

reproduce: env
	$(DATA) $(PY) -m eval.reproduce $(WORK)/reproduce

bench: env
	$(DATA) $(PY) -m eval.bench $(WORK)/bench

picture: env
	$(DATA) afdetect -r mitdb/202 -a atr --scores | afplot -o docs/202.png

clean:
	rm -rf $(WORK) build dist *.egg-info
