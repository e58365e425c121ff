package obstacle_test

import (
	"os"
	"regexp"
	"strings"
	"testing"
)

func TestTheManualShowsOnlyTestedCode(t *testing.T) {
	words := func(text string) string { return strings.Join(strings.Fields(text), " ") }
	var tested string
	for _, path := range []string{"example_test.go", "fem/example_test.go", "examples/membrane/main.go"} {
		tested += words(string(must(os.ReadFile(path))))
	}
	blocks := regexp.MustCompile("(?s)```go\\s(.*?)```").FindAllStringSubmatch(string(must(os.ReadFile("docs/go-api.md"))), -1)
	if len(blocks) == 0 {
		t.Fatal("the page has no code")
	}
	for _, block := range blocks {
		if !strings.Contains(tested, words(block[1])) {
			t.Errorf("no example has this code:\n%s", block[1])
		}
	}
}
