package main

import (
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp/kb"
)

const firstChart = "#charts .card:first-child"

func words(text string) string { return strings.Join(strings.Fields(text), " ") }

// sameAs checks that a terminal prints the cells of a test's row.
func (b *tab) sameAs(id string, printed []byte) {
	b.t.Helper()
	var cells []string
	const script = "[...document.querySelector(%q).cells].map(c => c.textContent).join('|')"
	for cell := range strings.SplitSeq(evaluate[string](b, script, row(id)), "|") {
		if cell = words(cell); cell != "" && !strings.Contains(cell, id) {
			cells = append(cells, cell)
		}
	}
	// A cell may be on the row's own line, or on the indented ones below it.
	text := words(regexp.MustCompile(`(?m)^` + regexp.QuoteMeta(id) + ` .*(\n .*)*`).FindString(string(printed)))
	text = strings.ReplaceAll(text, ";", "") + " "
	if len(cells) < 5 || slices.ContainsFunc(cells, func(cell string) bool { return !strings.Contains(text, " "+cell+" ") }) {
		b.t.Errorf("the page has %q, and the terminal\n%s", cells, printed)
	}
}

// runCommand runs the one at the page's foot.
func (b *tab) runCommand(only string) []byte {
	cmd := exec.CommandContext(b.t.Context(), "sh", "-c", b.text("#command")+" --only "+only)
	cmd.Dir = b.dir
	printed, _ := cmd.Output() // a test may fail
	return printed
}

func TestTheWorkbenchInChromium(t *testing.T) { mainPath(newTab(t, chromium), "workbench") }
func TestTheWorkbenchInFirefox(t *testing.T)  { mainPath(newTab(t, firefox), "firefox") }

func mainPath(b *tab, picture string) {
	t := b.t
	b.serve("--set", "port.balance=270 + 750 || 130n")
	b.shows("#verdict", "PASS")
	b.inView(field("port.balance"), field("port.impedance"))
	if presses := b.tabTo(".card"); presses > 10 {
		t.Errorf("the first chart is %d presses away", presses)
	}
	b.press("#pin", kb.Enter)
	b.tabTo(slider("port.balance", 2))
	b.keys(strings.Repeat(kb.ArrowLeft, 6))
	b.shows("#command", "75nF")
	b.settle()
	b.shows("#verdict", "FAIL")
	b.shows("#findings li", "Terminal balance return loss misses by 5.2")
	b.shows(firstChart, "Pinned")
	b.inView("#verdict", "#findings", chart("q552.tbrl"), slider("port.balance", 2))
	b.pointAt(chart("q552.tbrl"), 0.6, false)
	b.shows("#readout", "; pinned ")
	b.photograph(picture)

	b.sameAs("q552.tbrl", b.runCommand("q552.tbrl"))
	saved, _ := command(t, "test --only q552.tbrl "+b.download("#scenario", "scenario.toml")).Output()
	b.sameAs("q552.tbrl", saved)
	report := b.download("#report", "report.html")

	b.enter("port.balance", "600"+kb.Enter)
	b.shows("#command", "balance=600")
	b.control("z")
	b.shows("#command", "75nF")
	b.shows(field("port.balance"), "75nF")
	b.reload()
	b.shows(firstChart, "Pinned")
	b.press("#undo", "")
	b.control("Z")
	b.shows("#command", "balance=600")
	b.press("#block-hybrid", kb.ArrowRight)
	b.shows("#controls", "length km")

	b.navigate("file://" + report)
	b.shows(".findings li", "Terminal balance return loss: misses by 5.2")
	b.inView(".verdict", ".findings", `[id="q552.tbrl"]`)
	b.shows(`[id="q552.tbrl"]`, "Pinned")
	b.shows(`[id="q552.tbrl"]`, "raise port.balance (75nF)")
	b.lacks("body", "Common-mode rejection")
	b.photograph(picture + "-report")
	b.click(".findings li:nth-child(2) a")
	b.shows("figure:target", "Stability loss, open and shorted")
	b.click("summary")
	b.shows("body", "Common-mode rejection")
}

func TestTheWorkbenchShowsNoVerdictThatIsNotSo(t *testing.T) {
	b := newTab(t, chromium)
	card := b.card("electronic")
	b.serve("card.cir")
	passing := b.text(row("q552.tbrl"))
	b.enter("port.part.Ri1", "330k"+kb.Enter)
	b.shows("#verdict", "oscillates")
	b.shows(firstChart, "With the port open, the circuit latches up (it runs away at 0 Hz), through Xdrop")
	b.shows(chart("q552.tbrl"), "Not measured: the port oscillates")
	b.lacks(chart("q552.return-loss"), "Passes")
	b.inView("#verdict", firstChart, field("port.part.Ri1"))
	b.photograph("oscillating")
	b.control("z")
	b.shows("#verdict", "PASS")

	card.change(`^(Rb2 \S+ \S+) \S+`, "$1 1Meg")
	b.shows(row("q552.tbrl"), "FAIL")
	b.click("#to-unlimited")
	card.change(`^Rb2`, "R9 tip ring banana\nRb2")
	b.shows("#problems", "banana")
	b.enter("port.part.Rb1", "28k"+kb.Enter)
	b.shows("#command", "Rb1=28k")
	b.shows("#problems", "banana")
	b.shows("#verdict", "No verdict")
	b.lacks("#charts", "Passes")
	b.inView("#problems")
	b.control("z")
	card.change()
	b.shows("#verdict", "PASS")
	b.shows(row("q552.tbrl"), passing)

	b.stop()
	b.shows("#problems", "has stopped")
	b.shows("#verdict", "No verdict")
	b.lacks("#charts", "Passes")
	if evaluate[bool](b, `Boolean(document.querySelector("nav :enabled, #controls :enabled"))`) {
		t.Error("with no server, something can still be pressed")
	}
}

func TestTheWorkbenchsReadoutFollowsItsCurve(t *testing.T) {
	b := newTab(t, chromium).serve("--set", "port.balance=600")
	b.pointAt(chart("q552.tbrl"), 0.5, false)
	b.shows("#readout", " dB at ")
	changed := func(old string) {
		t.Helper()
		b.until("a new readout", func() bool { return b.text("#readout") != "" && b.text("#readout") != old })
		b.settle()
	}
	old := b.text("#readout")
	b.enter("port.balance", "500"+kb.Enter)
	changed(old)
	b.press(chart("q552.tbrl"), kb.ArrowRight+kb.ArrowRight)
	b.shows("output#readout", "at 400 Hz")
	old = b.text("#readout")
	b.control("z")
	changed(old)
	b.shows("#readout", "at 400 Hz")
}

func TestTheWorkbenchsBestBalanceGoesWithItsState(t *testing.T) {
	b := newTab(t, chromium).serve("--set", "loop.length_km=3")
	b.press("#balance", kb.Enter)
	b.shows("#warnings", "where Q.552 asks for 6")
	b.shows("#findings", "Stability loss, open and shorted")
	b.settle()
	b.photograph("balanced")
	b.control("z")
	b.lacks("#answer", "Q.552")
	b.control("y")
	b.shows("#notes", "suits the loop best")
	b.serve("programmable")
	b.press("#balance", kb.Enter)
	b.shows("#command", "digital_balance.taps=")
}

func TestTheWorkbenchKeepsTheUsersWork(t *testing.T) {
	b := newTab(t, chromium)
	card := b.card("transformer")
	b.serve("card.cir", "--set", "port.nominal_impedance=600")
	for _, change := range [][2]string{{"Rb3", "150k"}, {"Rb1", "68k"}, {"Rs", "470"}} {
		b.enter("port.part."+change[0], change[1]+kb.Enter)
	}
	const all = "--set port.part.Rb3=150k --set port.part.Rb1=68k --set port.part.Rs=470"
	b.shows("#command", all)
	b.enter("port.part.Rh2", "110k") // and no Enter
	b.reload()
	b.shows("#command", all+" --set port.part.Rh2=110k")
	b.inView(field("port.part.Rh2"))
	b.stop()
	b.serve("card.cir", "--set", "port.nominal_impedance=600")
	b.shows("#notes", "back from last time")
	b.inView(field("port.part.Rh2"))
	b.press("#undo", kb.Enter)
	b.lacks("#command", "Rh2")

	card.change(`^Rb3`, "Rb9")
	b.shows("#problems", "port.part.Rb3=150k is not applied")
	b.shows("#command", "--set port.part.Rb1=68k --set port.part.Rs=470")
	b.photograph("renamed")
	card.change()
	b.shows("#command", all)
	b.press("#reset", kb.Enter)
	b.lacks("#command", "port.part")
	b.control("z")
	b.shows("#command", all)
}

func TestTheWorkbenchLosesNoEditToAnother(t *testing.T) {
	b := newTab(t, chromium).serve("--set", "port.balance=270 + 750 || 130n")
	evaluate[bool](b, "(held = [], true)")
	b.press(slider("port.balance", 2), strings.Repeat(kb.ArrowLeft, 3))
	b.lacks("#verdict", "PASS")
	evaluate[bool](b, "(held.shift()(), true)")
	b.shows("#command", "120nF")
	b.keys(strings.Repeat(kb.ArrowLeft, 3))
	b.press(slider("port.balance", 0), kb.ArrowRight)
	b.press("#block-hybrid", kb.ArrowRight)
	b.enter("loop.length_km", "2"+kb.Enter)
	evaluate[bool](b, "(held.shift()(), held = null, true)")
	b.shows("#command", "'port.balance=300 + 750 || 75nF' --set loop.length_km=2")

	b.click("#block-hybrid")
	b.enter("port.balance", "111 + 999 || 75n")
	b.pointAt(slider("port.balance", 2), 0.9, true)
	b.shows("#command", "port.balance=111 + 999 || ")
	b.settle()
	b.lacks("#command", "75n")
}

func TestTheWorkbenchOpensOnTheAnswer(t *testing.T) {
	b := newTab(t, chromium).serve()
	b.photograph("etsi")
	b.lacks("#results", "Common-mode rejection")
	b.click("#block-codec")
	b.enter("port.output_gain_error_db", "-0.2"+kb.Enter)
	b.shows(firstChart, "last change")
	b.enter("port.output_gain_error_db", "-0.9"+kb.Enter)
	b.shows("#findings", "Loss error, output misses by 0.1")
	b.shows(firstChart+".FAIL", "Loss error, output")
	b.inView("#verdict", firstChart, field("port.output_gain_error_db"))
	b.photograph("gain")
	b.resize(800, 600)
	if b.photograph("small"); evaluate[bool](b, `["html", "#results"].map(s => document.querySelector(s)).some(e => e.scrollWidth > e.clientWidth)`) {
		t.Error("a small window scrolls sideways")
	}
	b.resize(1280, 720)

	b.serve("voip-gateway")
	b.inView(chart("call.telr"), field("far.port.balance"), "#block-far-canceller:not(.absent)")
	b.photograph("call")
	b.serve("carrier")
	b.inView("#verdict", firstChart+".FAIL")
	b.photograph("carrier")
	b.serve("fdm")
	b.sameAs("g232.group-delay", b.runCommand("g232.group-delay"))
	b.shows("#verdict", "32 of 32")
	b.photograph("fdm")
	b.listen()
	if _, heard := b.record(1); slices.Max(heard) < 0.01 {
		t.Error("nothing comes through the terminal")
	}
}

func TestTheWorkbenchsControlsWork(t *testing.T) {
	b := newTab(t, chromium).serve("transformer")
	b.photograph("transformer")
	b.press(slider("port.part.Kpt", 0), kb.ArrowLeft)
	b.shows("#command", "Kpt=0.9991")
	b.settle()
	b.shows("#verdict", "PASS")

	b.click("#block-loop")
	b.enter("loop.coil", "88mH"+kb.Enter)
	b.shows("#problems", "needs both")
	b.enter("loop.coil_spacing_km", "1"+kb.Enter)
	b.shows("#command", "loop.coil=88mH --set loop.coil_spacing_km=1")

	b.enter("loop.termination", "900"+kb.Enter)
	b.enter("loop.termination", "<b>1e99</b>"+kb.Enter)
	b.shows(`[id="error-loop.termination"]`, "<b>1e99</b>")
	b.click("#block-noise")
	b.settle()
	b.shows("#verdict", "No verdict")
	b.shows("#command", "termination=900")
	b.inView("#problems")
	b.click("#problems button")
	b.lacks("#verdict", "No verdict")
	b.shows("#command", "termination=900")

	b.serve("voip-gateway")
	b.click("#block-network")
	b.enter("network.delay_ms", "50"+kb.Enter)
	b.click(field("network"))
	b.shows("#verdict", "31 of 31")
	b.sameAs("q552.tbrl", b.runCommand("q552.tbrl"))
	b.click(field("network"))
	b.shows("#verdict", "33 of 33")
	b.shows(field("network.delay_ms"), "50")
}

func TestTheWorkbenchShowsTheWorstCorner(t *testing.T) {
	b := newTab(t, chromium).serve("electronic", "--markets", "etsi,bt", "--corners", "port.part.Rb1=5%")
	b.shows("#verdict", "of 4 corners")
	b.shows("#findings li", "in the corner bt")
	b.shows(firstChart, "Margin by corner: bt")
	b.inView("#verdict", firstChart+" svg")
	b.photograph("corners")
	b.sameAs("q552.tbrl", b.runCommand("q552.tbrl"))
	b.enter("port.part.Rb1", "30k"+kb.Enter)
	b.shows("#problems", "--corners")
}

func TestTheWorkbenchTunesASchematic(t *testing.T) {
	b := newTab(t, chromium)
	b.card("transformer").change(`^(Rb2 \S+ \S+) \S+`, "$1 39k")
	b.serve("card.cir", "--set", "port.nominal_impedance=600", "--set", "loop.termination=600")
	b.shows("#findings", "Terminal balance return loss")
	b.lacks("nav", "Best balance")
	b.press("#tune", kb.Enter)
	b.shows("#notes", "tick the parts")
	b.shows(chart("q552.tbrl")+" .moves", "raise Rb2")
	b.inView(chart("q552.tbrl"))
	b.click(".moves button")
	b.inView(slider("port.part.Rb1", 0) + ":focus")
	b.photograph("moves")
	b.click(`[id="tick-port.part.Rb2"]`)
	evaluate[bool](b, `!new MutationObserver(() => (window.watched += search.textContent)).observe(search, {childList: true, subtree: true})`)
	b.press("#tune", kb.Enter)
	b.shows("#notes", "Tuned: Rb2 39k → ")
	b.shows("#verdict", "PASS")
	b.photograph("tuned")
	b.click("#notes button:last-child")
	b.shows("#verdict", "FAIL")
	b.control("y")
	b.shows("#notes", "Keep")
	b.click("#notes button")
	b.lacks("#notes", "Keep")
	b.shows("#verdict", "PASS")
	if watched := evaluate[string](b, "watched"); !strings.Contains(watched, "the best so far has") {
		t.Errorf("the search showed only %.200q", watched)
	}
	want := strings.Replace(string(contents(t, filepath.Join(b.dir, "card.cir"))), "39k", b.text(field("port.part.Rb2")), 1)
	if got := string(contents(t, b.download("#netlist", "card.cir"))); got != want {
		t.Errorf("the netlist is\n%s", got)
	}
}
