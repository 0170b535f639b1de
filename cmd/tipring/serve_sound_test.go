package main

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp/kb"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/measure/analysis"
)

func (b *tab) listen() {
	b.t.Helper()
	b.press("#play", kb.Enter)
	b.until("sound", func() bool { return evaluate[bool](b, "sound.heard.length > 0") })
}

// record returns what is sent and heard for some seconds, a second from now, at 8 kHz.
func (b *tab) record(seconds float64) (sent, heard []float32) {
	b.t.Helper()
	evaluate[bool](b, "(sound.from = sound.sent.length + sound.rate, sound.to = sound.from + %g * sound.rate, true)", seconds)
	b.until("more sound", func() bool { return evaluate[bool](b, "sound.heard.length > sound.to") })
	at8kHz := func(name string) []float32 {
		samples, err := dsp.Resample(evaluate[[]float32](b, "sound.%s.slice(sound.from, sound.to)", name), int(evaluate[float64](b, "sound.rate")), 8000)
		must(b.t, err)
		return samples
	}
	return at8kHz("sent"), at8kHz("heard")
}

func (b *tab) echo() analysis.Echo {
	b.t.Helper()
	echo, err := analysis.FindEcho(b.record(3.5))
	must(b.t, err)
	return echo
}

func TestTheWorkbenchsSoundHoldsTheEcho(t *testing.T) {
	// With no loop of its own, the near telephone has no sidetone to hide the echo.
	b := newTab(t, chromium).serve("--set", "network.delay_ms=100", "--set", "loop.length_km=0", "--set", "far.loop.termination=open")
	heardAt := func(wantMs float64) {
		t.Helper()
		// The engine looks 5 ms ahead on the way in, and on the way out.
		if got := b.echo().DelayMs - 10; math.Abs(got-wantMs) > 2.5 {
			t.Errorf("the echo comes after %g ms, want %g", got, wantMs)
		}
	}
	b.listen()
	heardAt(200)
	b.press("#pin", kb.Enter)
	b.click("#block-network")
	b.enter("network.delay_ms", "150"+kb.Enter)
	b.shows("#command", "delay_ms=150")
	b.settle()
	heardAt(300)
	b.press("#side", kb.Enter)
	heardAt(200)
	b.press("#sound", "M")
	b.shows("#heard", "headphones")
}

func TestTheWorkbenchsSoundFollowsItsFiles(t *testing.T) {
	b := newTab(t, chromium)
	card := b.card("electronic")
	// The caller's telephone is on a line of its own impedance, so that it has no sidetone.
	b.serve("card.cir", "--set", "network.delay_ms=100", "--set", "far.loop.length_km=0")
	b.listen()
	b.press("#route", kb.ArrowDown)
	b.press("#pin", kb.Enter)
	pinned := b.echo().LossDB
	card.change(`^(Rb2 \S+ \S+) \S+`, "$1 10Meg")
	b.shows("#verdict", "FAIL")
	if changed := b.echo().LossDB; changed > pinned-6 {
		t.Errorf("with no balance the echo is %g dB down, and with it %g", changed, pinned)
	}
	b.press("#side", kb.Enter)
	if a := b.echo().LossDB; math.Abs(a-pinned) > 2 {
		t.Errorf("side A's echo is %g dB down, and was %g when it was pinned", a, pinned)
	}
	b.press("#side", kb.Enter)

	for why, change := range map[string][]string{"latches up": {`^(Ri1 \S+ \S+) \S+`, "$1 330k"}, "broken": {`^Rb2`, "R9 tip ring banana\nRb2"}} {
		card.change(change...)
		b.shows("#heard", why)
		if _, heard := b.record(1); slices.Max(heard) > 0 {
			t.Errorf("it plays on, though it says %q", b.text("#heard"))
		}
	}
	card.change()
	b.lacks("#heard", "No sound")
	if mended := b.echo().LossDB; math.Abs(mended-pinned) > 2 {
		t.Errorf("the mended card's echo is %g dB down, and was %g", mended, pinned)
	}
}

func TestTheWorkbenchShowsAndPlaysACardThatClips(t *testing.T) {
	b := newTab(t, chromium).serve("single-rail")
	b.shows("#vitals", "loop current 4")
	b.shows("#vitals", "least headroom")
	b.inView("#vitals")
	b.photograph("single-rail")
	b.listen()
	b.record(3)
	b.lacks("#heard", "Clipping")
	b.enter("port.part.Vcc", "1.2"+kb.Enter)
	b.shows("#findings", "limits first")
	b.shows("#vitals", "least headroom -")
	b.press("#drive", strings.Repeat(kb.ArrowRight, 9))
	b.shows("#heard", "Xdrv limited for")
	b.settle()
	b.photograph("clipping")
	b.click("#vitals a")
	b.inView("#swings table")
	b.shows("#swings", "0.00 to 1.20 V")
	b.shows(chart("port.loop-current"), "on its own load")
	b.photograph("circuit")
}
