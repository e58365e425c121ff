package main

import (
	"bytes"
	"cmp"
	"flag"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"github.com/obstacle/obstacle/examples"
	"github.com/obstacle/obstacle/internal/trial"
)

var update = flag.Bool("update", false, "rewrite the output that the manual shows")

const repository = "../.."

var (
	codeBlock   = regexp.MustCompile("(?ms)^```(\\w*)\n(.*?)^```$")
	fileName    = regexp.MustCompile(`^# (\S+\.\w+)\n`)
	commandLine = regexp.MustCompile(`(?m)^(?:\$ )?(?:obstacle|go run \./cmd/obstacle) (.*?)(?:\s+#.*?(?:exit status (\d+))?)?$`)
	shellWord   = regexp.MustCompile(`"[^"]*"|'[^']*'|\S+`)
	number      = regexp.MustCompile(`-?\d[\d,]*(\.\d+)?(e[-+]\d+)?`)
)

// TestManual follows each page as a reader would, in a folder that has only examples/.
// A block that begins with "# NAME" is saved as that file. The commands of an sh
// block are run, and a text block straight after it is their output. A command that
// needs a file of the reader's own is only parsed, on the pages that allow it.
func TestManual(t *testing.T) {
	trial.SkipIfShort(t)
	pages, _ := filepath.Glob(filepath.Join(repository, "docs", "*.md"))
	readme, _ := filepath.Glob(filepath.Join(repository, "README.md"))
	for _, page := range append(pages, readme...) {
		t.Run(filepath.Base(page), func(t *testing.T) {
			t.Parallel()
			follow(t, page)
		})
	}
}

var selfContained = []string{"tutorial.md", "problem-file.md", "commands.md", "gallery.md"}

func follow(t *testing.T, page string) {
	dir, text := t.TempDir(), contentOf(t, page)
	if err := os.CopyFS(filepath.Join(dir, "examples"), examples.Files); err != nil {
		t.Fatal(err)
	}
	var printed, updated string
	done := 0
	for _, at := range codeBlock.FindAllStringSubmatchIndex(text, -1) {
		language, body := text[at[2]:at[3]], text[at[4]:at[5]]
		adjacent := strings.TrimSpace(text[done:at[0]]) == "```"
		updated, done = updated+text[done:at[4]], at[5]
		switch name := fileName.FindStringSubmatch(body); {
		case language == "text" && adjacent && printed != "":
			if *update {
				body = printed
			}
			compareOutput(t, printed, body)
		case language == "sh":
			printed = ""
			for _, command := range commandLine.FindAllStringSubmatch(body, -1) {
				printed = obey(t, dir, command[1], command[2], slices.Contains(selfContained, filepath.Base(page)))
			}
		case name != nil:
			if err := os.WriteFile(filepath.Join(dir, name[1]), []byte(body), 0o666); err != nil {
				t.Fatal(err)
			}
		}
		updated += body
	}
	if updated += text[done:]; updated != text {
		if err := os.WriteFile(page, []byte(updated), 0o666); err != nil {
			t.Fatal(err)
		}
	}
}

// obey runs one command of the manual, and returns what it printed.
func obey(t *testing.T, dir, line, status string, mustRun bool) string {
	args := shellWord.FindAllString(line, -1)
	if k := slices.IndexFunc(args, func(word string) bool { return word == "|" || word == ">" || word == "&&" }); k >= 0 {
		args = args[:k]
	}
	for k, word := range args {
		args[k] = strings.Trim(word, `"'`)
	}
	cmd, rest, err := newRootCommand().Find(args)
	if err == nil {
		cmd.InitDefaultHelpFlag()
		err = cmd.ParseFlags(rest)
	}
	if err == nil {
		err = cmd.ValidateArgs(cmd.Flags().Args())
	}
	if err != nil {
		t.Fatalf("obstacle %s: %v", line, err)
	}
	if files := cmd.Flags().Args(); !mustRun && len(files) > 0 && filepath.Ext(files[0]) != "" {
		if _, err := os.Stat(filepath.Join(dir, files[0])); err != nil {
			return ""
		}
	}
	var out bytes.Buffer
	process := exec.CommandContext(t.Context(), "obstacle", args...)
	process.Dir, process.Stdout, process.Stderr = dir, &out, &out
	process.Env = append(os.Environ(), "GORACE=atexit_sleep_ms=0")
	if got := strconv.Itoa(statusOf(process.Run())); got != cmp.Or(status, "0") {
		t.Fatalf("obstacle %s: exit status %s\n%s", line, got, &out)
	}
	if mustRun && strings.Contains(out.String(), "warning:") {
		t.Errorf("obstacle %s:\n%s", line, &out)
	}
	return filepath.ToSlash(out.String())
}

// incidental lines depend on the machine, or on details of the mesher and the solver.
var incidental = regexp.MustCompile(`^(converged, certified|  (contact|mesh|angles|solver|time))`)

// compareOutput wants the same lines, with the same words and nearly the same figures.
func compareOutput(t *testing.T, printed, shown string) {
	same := slices.EqualFunc(strings.Split(printed, "\n"), strings.Split(shown, "\n"), func(got, want string) bool {
		if label := incidental.FindString(want); label != "" {
			return strings.HasPrefix(got, label)
		}
		return slices.Equal(strings.Fields(number.ReplaceAllString(got, "0")), strings.Fields(number.ReplaceAllString(want, "0"))) &&
			slices.EqualFunc(number.FindAllString(got, -1), number.FindAllString(want, -1), func(got, want string) bool {
				a, _ := strconv.ParseFloat(strings.ReplaceAll(got, ",", ""), 64)
				b, _ := strconv.ParseFloat(strings.ReplaceAll(want, ",", ""), 64)
				return math.Abs(a-b) <= 0.02*math.Abs(b)
			})
	})
	if !same {
		t.Errorf("the page shows\n%s\nbut the program prints (-update rewrites the page)\n%s", shown, printed)
	}
}

func TestEveryFlagIsInTheManual(t *testing.T) {
	page := contentOf(t, repository, "docs", "commands.md")
	newRunCommand().Flags().VisitAll(func(f *pflag.Flag) {
		if !strings.Contains(page, "`--"+f.Name) {
			t.Errorf("--%s is not in commands.md", f.Name)
		}
	})
}
