CFLAGS = -std=c11 -Wall -Wextra -Werror -g -fsanitize=address,undefined -fno-sanitize-recover=all
SEPAL = sepal
BUILD = build
SOURCES = $(wildcard *.c)

.PHONY: run verify clean

run: $(BUILD)/client
	$(BUILD)/client

$(BUILD)/client: $(SOURCES) $(wildcard *.h)
	mkdir -p $(BUILD)
	$(CC) $(CFLAGS) $(SOURCES) -o $@

verify:
	$(SEPAL) verify --deny-assumptions $(SOURCES)

clean:
	rm -f $(BUILD)/client
