package report

import (
	"bytes"
	"encoding/json"
	"html"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func findBrowser(t *testing.T) string {
	t.Helper()
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	t.Skip("no chromium or google-chrome on PATH (Debian: chromium)")
	return ""
}

// seen is what testdata/browser.html notes of one page.
type seen struct {
	Heading, Clipped             string
	First, Slid, Playing, Played string
	Printed, Stills              string
	Injected, Overflows          bool
	Requests, DeadControls       int
}

func browse(t *testing.T, browser string, pages ...string) []seen {
	t.Helper()
	harness, err := os.ReadFile(filepath.Join("testdata", "browser.html"))
	if err != nil {
		t.Fatal(err)
	}
	list, err := json.Marshal(pages)
	if err != nil {
		t.Fatal(err)
	}
	folder := t.TempDir()
	path := filepath.Join(folder, "browser.html")
	if err := os.WriteFile(path, bytes.Replace(harness, []byte("= PAGES"), append([]byte("= "), list...), 1), 0o600); err != nil {
		t.Fatal(err)
	}
	flags := []string{
		"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
		"--disable-component-update", "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND",
		"--user-data-dir=" + filepath.Join(folder, "profile"), "--virtual-time-budget=30000", "--dump-dom",
	}
	if os.Geteuid() == 0 {
		flags = append(flags, "--no-sandbox") // it does not start as root otherwise
	}
	address := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}
	command := exec.CommandContext(t.Context(), browser, append(flags, address.String())...)
	var complaints bytes.Buffer
	command.Stderr = &complaints
	dom, err := command.Output()
	found := regexp.MustCompile(`<pre id="seen">(.+)</pre>`).FindSubmatch(dom)
	if err != nil || found == nil {
		t.Fatalf("the browser gave no result: %v\n%s", err, &complaints)
	}
	var all []seen
	if err := json.Unmarshal([]byte(html.UnescapeString(string(found[1]))), &all); err != nil {
		t.Fatal(err)
	}
	return all
}

func TestInABrowser(t *testing.T) {
	browser := findBrowser(t)
	const stills = "t = 0, t = 0.2, t = 0.4, t = 0.6"
	want := []seen{
		{Heading: hostile, First: "start", Slid: "sweep 2 = sweep 2", Playing: "Pause", Played: "sweep 5, Play"},
		{
			Heading: "An obstacle problem", First: "t = 0", Slid: "t = 0.2 = t = 0.2", Playing: "Pause", Played: "t = 0.6, Play",
			Printed: stills, Stills: stills,
		},
	}
	got := browse(t, browser, pageOf(t, hostileRun(t)), pageOf(t, evolvingRun(t)))
	for k := range want {
		if got[k] != want[k] {
			t.Errorf("page %d:\n got %+v\nwant %+v", k, got[k], want[k])
		}
	}
}
