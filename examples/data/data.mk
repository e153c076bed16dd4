# The tables are compiled into the examples, which then find them from any folder. Each becomes one
# string, which a compiler reads far faster than an array of bytes.

DATA_TABLES := $(sort $(wildcard examples/data/*.csv))
BUILT_IN_TABLES := $(BUILD)/examples/data/tables.inc
GENERATED += $(BUILT_IN_TABLES)

$(BUILT_IN_TABLES): $(DATA_TABLES) examples/data/data.mk examples/data/continue.awk
	$(call step,GEN) for name in $(DATA_TABLES:examples/data/%.csv=%); do \
	    echo "{\"$$name\","; \
	    LC_ALL=C awk -f examples/data/continue.awk examples/data/$$name.csv | \
	        sed 's/[\\"?]/\\&/g; s/.*/"&\\n"/'; \
	    echo '},'; \
	done > $@

$(BUILD)/examples/common/builtin.o: $(BUILT_IN_TABLES)
