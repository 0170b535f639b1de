package main

import (
	"bufio"
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/internal/needs"
	"github.com/tipring/tipring/measure/analysis"
)

var screenshots = flag.String("screenshots", "", "save pictures of the workbench in this folder")

// serving starts tipring serve, and returns the address that it prints.
func serving(t *testing.T, dir string, arguments ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "tipring", arguments...)
	cmd.Dir = dir
	out, err := cmd.StdoutPipe()
	must(t, err)
	must(t, cmd.Start())
	t.Cleanup(func() { _ = cmd.Wait() }) // it is killed
	address, _ := bufio.NewReader(out).ReadString('\n')
	if !regexp.MustCompile(`^http://127\.0\.0\.1:\d+/\w{26}/\n$`).MatchString(address) {
		t.Fatalf("%v printed %q", arguments, address)
	}
	return strings.TrimSpace(address)
}

// tab is the workbench in Chromium.
type tab struct {
	t   *testing.T
	ctx context.Context
	dir string // where the server runs, and downloads go
}

// tapSockets keeps the sound that leaves and reaches the page. While held is a list, requests wait in it.
const tapSockets = `
	window.sound = {sent: [], heard: []};
	window.held = null;
	window.WebSocket = class extends WebSocket {
		constructor(url) {
			super(url);
			this.addEventListener("message", e => typeof e.data === "string" || sound.heard.push(...new Float32Array(e.data)));
			sound.rate = Number(new URL(url).searchParams.get("rate"));
		}
		send(data) {
			typeof data === "string" || sound.sent.push(...data);
			held ? held.push(() => super.send(data)) : super.send(data);
		}
	};`

func openWorkbench(t *testing.T, dir string, arguments ...string) tab {
	t.Helper()
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(needs.Program(t, "chromium", "chromium")), chromedp.NoSandbox,
		chromedp.Flag("disable-component-update", true), chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
		chromedp.Flag("use-fake-device-for-media-stream", true), chromedp.Flag("use-fake-ui-for-media-stream", true), chromedp.WSURLReadTimeout(time.Minute))
	address := serving(t, dir, append([]string{"serve"}, arguments...)...)
	ctx, stop := context.WithTimeout(context.WithoutCancel(t.Context()), 4*time.Minute)
	ctx, stopBrowser := chromedp.NewExecAllocator(ctx, options...)
	ctx, closeTab := chromedp.NewContext(ctx)
	b := tab{t, ctx, dir}
	b.do(chromedp.EmulateViewport(1280, 800))
	var console sync.WaitGroup
	messages := chromedp.Console(ctx)
	console.Go(func() {
		for m, err := range messages {
			if err == nil {
				t.Errorf("the console says %+v", m)
			}
		}
	})
	t.Cleanup(func() { closeTab(); stopBrowser(); stop(); console.Wait() })
	_, err := chromedp.Call(ctx, page.AddScriptToEvaluateOnNewDocument, page.AddScriptToEvaluateOnNewDocumentParams{Source: tapSockets})
	must(t, err)
	_, err = chromedp.CallBrowser(ctx, browser.SetDownloadBehavior, browser.SetDownloadBehaviorParams{Behavior: "allow", DownloadPath: dir})
	must(t, err)
	b.do(chromedp.Navigate(address))
	b.settle()
	return b
}

func (b tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	must(b.t, chromedp.Do(b.ctx, steps...))
}

func evaluate[T string | bool | float64 | []float32](b tab, expression string) T {
	b.t.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](expression))
	must(b.t, err)
	return value
}

func (b tab) text(selector string) string {
	b.t.Helper()
	return evaluate[string](b, fmt.Sprintf(`document.querySelector(%q)?.innerText ?? ""`, selector))
}

func (b tab) until(what string, holds func() bool) {
	b.t.Helper()
	for tries := 0; !holds(); tries++ {
		if time.Sleep(25 * time.Millisecond); tries == 2400 {
			b.t.Fatalf("never saw %s; the page says %q, %q", what, b.text("#verdict"), b.text("#notice"))
		}
	}
}

func (b tab) shows(selector, text string) {
	b.t.Helper()
	b.until(text+" in "+selector, func() bool { return strings.Contains(b.text(selector), text) })
}

func (b tab) settle() {
	b.t.Helper()
	b.until("a verdict", func() bool { return evaluate[bool](b, `!document.querySelector(".stale")`) })
}

// tabTo presses Tab until an element has the focus.
func (b tab) tabTo(id string) {
	b.t.Helper()
	for presses := 0; evaluate[string](b, "document.activeElement.id") != id; presses++ {
		if b.do(chromedp.KeyEvent(kb.Tab)); presses == 300 {
			b.t.Fatalf("the keyboard cannot reach %s", id)
		}
	}
}

func (b tab) press(id, keys string) {
	b.t.Helper()
	b.tabTo(id)
	b.do(chromedp.KeyEvent(keys))
}

func (b tab) download(id, name string) string {
	b.t.Helper()
	b.press(id, kb.Enter)
	path := filepath.Join(b.dir, name)
	b.until(name, func() bool { info, err := os.Stat(path); return err == nil && info.Size() > 0 })
	return path
}

func (b tab) photograph(name string) {
	for _, size := range [][2]int64{{1920, 1080}, {1280, 800}} {
		b.do(chromedp.EmulateViewport(size[0], size[1]))
		if evaluate[bool](b, "document.documentElement.scrollWidth > innerWidth || document.documentElement.scrollHeight > innerHeight") {
			b.t.Errorf("the page overflows %v", size)
		}
		if *screenshots != "" {
			picture, err := chromedp.Run(b.ctx, chromedp.CaptureScreenshot())
			must(b.t, errors.Join(err, os.WriteFile(filepath.Join(*screenshots, fmt.Sprint(name, "-", size[0], ".png")), picture, 0o644)))
		}
	}
}

const tbrlRow = `tr[data-test="q552.tbrl"]`

// All of it is done with the keyboard.
func TestTheWorkbenchInABrowser(t *testing.T) {
	t.Parallel()
	b := openWorkbench(t, t.TempDir(), "--set", "port.balance=270 + 750 || 130n")
	b.shows("#verdict", "PASS")
	b.press("pin", kb.Enter)
	b.press("slider-port.balance-2", strings.Repeat(kb.ArrowLeft, 6))
	b.shows("#command", "75nF")
	b.settle()
	b.shows("#verdict", "FAIL")
	b.shows(`div[data-test="q552.tbrl"]`, "Pinned")
	b.do(chromedp.MouseEvent("mouseMoved", 470, 330))
	b.shows("#readout", " dB at ")
	b.photograph("workbench")

	shown := exec.CommandContext(t.Context(), "sh", "-c", b.text("#command")+" --only q552.tbrl")
	printed, _ := shown.Output()
	row := strings.Join(strings.Fields(b.text(tbrlRow)), " ")
	if !strings.HasSuffix(row, "FAIL") || !strings.Contains(strings.Join(strings.Fields(string(printed)), " "), row) {
		t.Errorf("the page has %q, and its command prints\n%s", row, printed)
	}
	saved, _ := command(t, "test --only q552.tbrl "+b.download("scenario", "scenario.toml")).Output()
	if !strings.Contains(strings.Join(strings.Fields(string(saved)), " "), row) {
		t.Errorf("the saved scenario gives\n%s", saved)
	}
	if report := contents(t, b.download("report", "report.html")); !strings.Contains(string(report), "FAILS by") {
		t.Error("the report does not fail")
	}

	b.press("key-port.balance", "<b>x</b>"+kb.Enter)
	b.shows(`[id="error-port.balance"]`, "<b>x</b>")
	b.settle()
	if b.shows(tbrlRow, "FAIL"); !strings.Contains(b.text("#command"), "75nF") {
		t.Error("a bad value has replaced the last good one")
	}
	b.press("undo", kb.Enter)
	b.until("the undoing", func() bool { return !strings.Contains(b.text("#command"), "75nF") })
	b.press("balance", kb.Enter)
	b.shows("#notice", "suits this loop best")
	b.press("block-hybrid", kb.ArrowRight)
	b.shows("#controls", "length km")
}

func TestTheWorkbenchLosesNoChangeToASlowAnswer(t *testing.T) {
	t.Parallel()
	b := openWorkbench(t, t.TempDir(), "--set", "port.balance=270 + 750 || 130n")
	evaluate[bool](b, "(held = [], true)")
	b.press("slider-port.balance-2", strings.Repeat(kb.ArrowLeft, 3))
	evaluate[bool](b, "(held.shift()(), true)")
	b.shows("#command", "120nF")
	b.press("slider-port.balance-2", strings.Repeat(kb.ArrowLeft, 3))
	b.press("block-hybrid", kb.ArrowRight)
	b.press("key-loop.length_km", "2"+kb.Enter)
	evaluate[bool](b, "(held.shift()(), held = null, true)")
	b.shows("#command", "length_km=2")
	if command := b.text("#command"); !strings.Contains(command, "75nF") {
		t.Errorf("six steps down from 130 nF give %s", command)
	}
}

func TestTheWorkbenchFollowsItsFiles(t *testing.T) {
	t.Parallel()
	r := reader{t, t.TempDir()}
	r.enter("tipring show electronic --netlist > card.cir")
	b := openWorkbench(t, r.dir, "card.cir")
	b.shows("#block-name", "Schematic")
	b.photograph("schematic")
	netlist, before := string(contents(t, filepath.Join(r.dir, "card.cir"))), b.text(tbrlRow)
	r.save("card.cir", regexp.MustCompile(`(?m)^(Rb2 \S+ \S+) \S+`).ReplaceAllString(netlist, "$1 1Meg"))
	b.shows(tbrlRow, "FAIL")
	r.save("card.cir", strings.Replace(netlist, "\nRb2", "\nR9 tip ring banana\nRb2", 1))
	b.shows("#warnings", "banana")
	r.save("card.cir", netlist)
	b.shows(tbrlRow, before)
}

func TestTheWorkbenchsSoundHoldsTheEcho(t *testing.T) {
	t.Parallel()
	// With no loop of its own, the near telephone has no sidetone to hide the echo.
	b := openWorkbench(t, t.TempDir(), "--set", "network.delay_ms=100", "--set", "loop.length_km=0", "--set", "far.loop.termination=open")
	heardAt := func(wantMs float64) {
		t.Helper()
		evaluate[bool](b, "(sound.from = sound.sent.length + sound.rate, true)")
		b.until("sound", func() bool {
			return evaluate[bool](b, "sound.rate > 0 && sound.heard.length > sound.from + 3.5 * sound.rate")
		})
		at8kHz := func(name string) []float32 {
			samples := evaluate[[]float32](b, "sound."+name+".slice(sound.from, sound.from + 3.5 * sound.rate)")
			samples, err := dsp.Resample(samples, int(evaluate[float64](b, "sound.rate")), 8000)
			must(t, err)
			return samples
		}
		// The engine looks 5 ms ahead on the way in, and on the way out.
		if echo, err := analysis.FindEcho(at8kHz("sent"), at8kHz("heard")); err != nil || math.Abs(echo.DelayMs-10-wantMs) > 2.5 {
			t.Errorf("the echo comes after %g ms, want %g: %v", echo.DelayMs-10, wantMs, err)
		}
	}
	b.press("play", kb.Enter)
	b.until("a socket", func() bool { return evaluate[bool](b, "sound.heard.length > 0") })
	heardAt(200)
	b.press("pin", kb.Enter)
	b.press("block-hybrid", strings.Repeat(kb.ArrowLeft, 4))
	b.tabTo("key-network.delay_ms")
	b.do(chromedp.KeyEvent("150" + kb.Enter))
	b.shows("#command", "delay_ms=150")
	b.settle()
	heardAt(300)
	b.press("side", kb.Enter)
	heardAt(200)
	b.press("sound", "M")
	b.shows("#notice", "headphones")
}
