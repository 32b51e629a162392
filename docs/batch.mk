# Score AF detectors on a database of your own. Copy this file, set the variables, and run
#   make -f batch.mk -j 4
# Each record is one job, and a second run does only what is missing or out of date.

DB      = mitdb
BEATS   = atr
REF     = atr
METHODS = net petrenas
OUT     = scores

RECORDS := $(shell cat $(DB)/RECORDS)
export WFDB := $(OUT) $(DB)
.DELETE_ON_ERROR:
.SECONDARY:

$(OUT)/summary.txt: $(RECORDS:%=$(OUT)/%.json)
	afscore --sum $^ > $@.part && mv $@.part $@
	@cat $@

$(OUT)/%.json: $(addprefix $(OUT)/%.,$(METHODS)) $(DB)/%.$(REF)
	afscore -r $* -a $(REF) $(METHODS) -b $(BEATS) --json > $@.part && mv $@.part $@

# afdetect -o writes a whole file or none, so it needs no .part.
define detect
$(OUT)/%.$(1): $(DB)/%.$(BEATS)
	afdetect -m $(1) -r $$* -a $(BEATS) -o $(1) -d $(OUT)
endef
$(foreach method,$(METHODS),$(eval $(call detect,$(method))))
