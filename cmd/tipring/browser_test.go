package main

import (
	"html/template"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/tipring/tipring/internal/needs"
)

// frame is a page at one width, for testdata/layout.html.
type frame struct {
	Name, HTML string
	Width      int
}

func TestPagesInABrowser(t *testing.T) {
	program := needs.Program(t, "chromium", "chromium")
	t.Parallel()
	r := reader{t, t.TempDir()}
	r.enterAll(`tipring test --json > old.json
		tipring run --in line=noise:-15 --seconds 2 --out port=sent.wav
		tipring run --in pcm=sent.wav --out pcm=echo.wav`)
	var frames []frame
	for _, command := range []string{
		"test --set port.balance=600 --set port.earth.conversion=0.02 --compare old.json",
		"test fdm --only g232.att,g232.pilot,g232.carrier", "test long-haul --only call",
		"loop --lengths 0:4:0.5", "balance --lengths 0:4:1 --terminations 600,etsi",
		"sweep --vary port.impedance=20% --only q552.loss,g122.echo --trials 30", "analyze echo.wav --sent sent.wav",
	} {
		r.enter("tipring " + command + " --html page.html")
		page := string(contents(t, filepath.Join(r.dir, "page.html")))
		const a4Width = 718 // pixels within Chromium's margins
		frames = append(frames, frame{command, page, 1200}, frame{command + ", printed", strings.Replace(page, "@media print", "@media all", 1), a4Width})
	}
	frames = append(frames, frame{"spoilt", strings.Replace(frames[0].HTML, "</style>", "figure svg text { font-size: 40px }</style>", 1), 1200})

	var spoilt bool
	for fault := range strings.Lines(layOut(t, program, frames)) {
		if strings.HasPrefix(fault, "spoilt:") {
			spoilt = true
		} else {
			t.Error(fault)
		}
	}
	if !spoilt {
		t.Error("overlapping text went unseen")
	}
}

// layOut returns a line for each fault in the frames.
func layOut(t *testing.T, chromium string, frames []frame) string {
	dir := t.TempDir()
	var page strings.Builder
	must(t, template.Must(template.ParseFiles("testdata/layout.html")).Execute(&page, frames))
	must(t, os.WriteFile(filepath.Join(dir, "layout.html"), []byte(page.String()), 0o644))
	args := strings.Fields(`--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
		--disable-component-update --disable-sync --hide-scrollbars --dump-dom`)
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox")
	}
	args = append(args, "--user-data-dir="+filepath.Join(dir, "profile"), "file://"+filepath.Join(dir, "layout.html"))
	out, err := exec.CommandContext(t.Context(), chromium, args...).Output()
	faults := regexp.MustCompile(`(?s)<body><pre>(.*)checked</pre>`).FindSubmatch(out)
	if faults == nil {
		t.Fatalf("the check did not finish (%v):\n%.500s", err, out)
	}
	return string(faults[1])
}
