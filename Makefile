# make demo | test | lint, and the targets that rebuild what the project ships (docs/contributing.md).

PYTHON ?= python3
VENV ?= .venv
DB ?= ../shared/physionet
ECG ?= ../shared/ecg
WORK ?= .work

SHELL := bash
.SHELLFLAGS := -eu -o pipefail -c
.DELETE_ON_ERROR:
export PATH := $(abspath $(VENV))/bin:$(PATH)
PY := $(abspath $(VENV))/bin/python
BEATS := $(if $(filter http%,$(DB)),$(DB),$(abspath $(DB)))
DATA := WFDB="$(BEATS)"
# The databases with signals: a folder of them, or of archives beside a script that unpacks them.
SIGNALS := $(abspath $(if $(wildcard $(ECG)/unpack),$(WORK)/ecg,$(ECG)))
ALL_DATA := WFDB="$(BEATS) $(SIGNALS)"
# Both folders have svdb, and a record's signal must lie beside the first header on the path.
SIGNALS_FIRST := WFDB="$(SIGNALS) $(BEATS)"

.PHONY: help env demo test lint signals templates overlap model finder typer fast-rule ecg-model validate certainty reproduce bench picture clean

help:
	@echo 'make demo [RECORD=FILE]          from a simulated ECG, or any recording, to its report'
	@echo 'make test, make lint             check the code'
	@echo 'make reproduce DB=FOLDER         rewrite docs/results.md'
	@echo 'make bench DB=FOLDER             rewrite docs/speed.md'
	@echo 'make templates, model, finder, typer, fast-rule, ecg-model, picture   rebuild what ships'

$(VENV)/pyvenv.cfg:
	$(PYTHON) -m venv $(VENV)

# Compiling every installed module takes as long as installing, so Python compiles those it uses.
unexport PYTHONDONTWRITEBYTECODE
define install
	$(PY) -m pip install --quiet --no-compile --editable '$1'
	@mkdir -p $(VENV)/share/man/man1 && ln -sf $(abspath man)/*.1 $(VENV)/share/man/man1/
	@touch $(VENV)/.base $@
endef

$(VENV)/.base: setup.cfg pyproject.toml | $(VENV)/pyvenv.cfg
	$(call install,.)

# One stamp for each extra of setup.cfg.
$(VENV)/.with-%: setup.cfg pyproject.toml | $(VENV)/pyvenv.cfg
	$(call install,.[$*])

env: $(VENV)/.base

demo: env
	@$(PY) -m eval.demo $(WORK) $(if $(RECORD),'$(RECORD)')

test: $(VENV)/.with-test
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

signals:
	@$(if $(wildcard $(ECG)/unpack),$(ECG)/unpack $(SIGNALS))

# Each teacher of net has a seed of its own, and leaves a quarter of the patients out.
TEACHERS := $(foreach seed,0 1 2 3 4 5 6 7,$(WORK)/teachers/$(seed).json)

$(WORK)/teachers/%.json: $(wildcard afwfdb/training/net/*.py) | $(VENV)/.with-train
	@mkdir -p $(@D)
	$(DATA) aftrain --with-physionet --seed $* --hold-out $$(($* % 4)) --steps 6000 -o $@

overlap: env signals
	$(ALL_DATA) $(PY) -m eval.overlap

model: overlap $(TEACHERS)
	$(DATA) aftrain --with-physionet --teachers $(WORK)/teachers --seed 8 -o afwfdb/data/net.json

finder: $(VENV)/.with-train signals
	WFDB="$(SIGNALS)" aftrain -m finder --with-physionet -o afwfdb/data/finder.json

typer: $(VENV)/.with-train signals
	$(SIGNALS_FIRST) $(PY) -m eval.typer afwfdb/data/typer.json

fast-rule: env signals
	$(SIGNALS_FIRST) $(PY) -m eval.fast afwfdb/data/fast.json

ECG_TEACHERS := $(foreach seed,0 1 2 3,$(WORK)/ecg-teachers/$(seed).json)

$(WORK)/ecg-teachers/%.json: $(wildcard afwfdb/training/ecg/*.py) | $(VENV)/.with-train signals
	@mkdir -p $(@D)
	$(SIGNALS_FIRST) aftrain -m ecg --with-physionet --seed $* --hold-out $$(($* % 4)) -o $@

ecg-model: $(ECG_TEACHERS)
	$(SIGNALS_FIRST) aftrain -m ecg --with-physionet --teachers $(WORK)/ecg-teachers --seed 8 \
	  -o afwfdb/data/ecg.json

validate: $(TEACHERS)
	$(DATA) $(PY) -m eval.crossval $(WORK)/teachers

certainty: $(TEACHERS) $(ECG_TEACHERS)
	$(SIGNALS_FIRST) $(PY) -m eval.certainty $(WORK)/teachers $(WORK)/ecg-teachers

reproduce: $(VENV)/.with-peers signals
	$(ALL_DATA) $(PY) -m eval.reproduce $(WORK)/reproduce

bench: $(VENV)/.with-peers $(VENV)/.with-dask signals
	$(ALL_DATA) $(PY) -m eval.bench $(WORK)/bench

picture: env signals
	$(SIGNALS_FIRST) $(PY) -m eval.picture $(WORK)/picture

clean:
	rm -rf $(WORK) build dist *.egg-info
