package main

import (
	"bufio"
	"encoding/json"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp/kb"
)

var screenshots = flag.String("screenshots", "", "save pictures of the pages in this folder")

// serving starts tipring serve, and returns the address that it prints and a way to stop it as Ctrl-C does.
func serving(t *testing.T, dir string, arguments ...string) (address string, stop func()) {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "tipring", arguments...)
	cmd.Dir, cmd.Env = dir, append(os.Environ(), "XDG_CACHE_HOME="+filepath.Join(dir, ".cache"), "HOME="+dir)
	out, err := cmd.StdoutPipe()
	must(t, err)
	must(t, cmd.Start())
	t.Cleanup(func() { _ = cmd.Wait() }) // it is killed
	address, _ = bufio.NewReader(out).ReadString('\n')
	if !regexp.MustCompile(`^http://127\.0\.0\.1:\d+/\w{26}/\n$`).MatchString(address) {
		t.Fatalf("%v printed %q", arguments, address)
	}
	return strings.TrimSpace(address), func() {
		must(t, cmd.Process.Signal(os.Interrupt))
		_ = cmd.Wait() // its status is that of an interrupt
	}
}

// driver works a browser. It fails the test if it cannot.
type driver interface {
	navigate(address string)
	evaluate(expression string) (asJSON string)
	keys(text string)
	control(letter string) // with Shift too, if it is a capital
	point(x, y float64, click bool)
	resize(width, height int)
	picture() []byte
}

// tab is a page in a browser.
type tab struct {
	driver
	t         *testing.T
	dir       string // where the server runs
	downloads string
	address   string
	stop      func() // the server
}

// tapSockets keeps the sound that leaves and reaches the page. While held is a list, edits wait in it.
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

func newTab(t *testing.T, open func(t *testing.T, downloads string) driver) *tab {
	t.Helper()
	t.Parallel()
	b := &tab{t: t, dir: t.TempDir(), downloads: t.TempDir()}
	b.driver = open(t, b.downloads)
	b.resize(1280, 720)
	return b
}

// serve opens the workbench, and waits for its first outcome.
func (b *tab) serve(arguments ...string) *tab {
	b.t.Helper()
	b.address, b.stop = serving(b.t, b.dir, append([]string{"serve"}, arguments...)...)
	b.reload()
	return b
}

func (b *tab) reload() {
	b.t.Helper()
	b.navigate(b.address)
	b.settle()
}

func evaluate[T string | bool | float64 | []float32 | []float64](b *tab, format string, args ...any) (value T) {
	b.t.Helper()
	must(b.t, json.Unmarshal([]byte(b.evaluate(fmt.Sprintf("JSON.stringify((() => %s)())", fmt.Sprintf(format, args...)))), &value))
	return value
}

// text is what can be read of an element, or a field's value.
func (b *tab) text(selector string) string {
	b.t.Helper()
	return evaluate[string](b, `(e => e?.matches("input") ? e.value : e?.checkVisibility() ? e.innerText : "")(document.querySelector(%q))`, selector)
}

func (b *tab) until(what string, holds func() bool) {
	b.t.Helper()
	for began := time.Now(); !holds(); time.Sleep(25 * time.Millisecond) {
		if time.Since(began) > time.Minute {
			b.t.Fatalf("never saw %s; the page says %q, %q, %q, %q", what, b.text("#verdict"), b.text("#answer"), b.text("#command"), b.text("#heard"))
		}
	}
}

func (b *tab) shows(selector, text string) {
	b.t.Helper()
	b.until(text+" in "+selector, func() bool { return strings.Contains(b.text(selector), text) })
}

func (b *tab) lacks(selector, text string) {
	b.t.Helper()
	b.until(selector+" without "+text, func() bool { return !strings.Contains(b.text(selector), text) })
}

func (b *tab) settle() {
	b.t.Helper()
	b.until("an outcome", func() bool {
		return evaluate[bool](b, `Boolean(document.querySelector("#verdict").className && document.querySelector(".card") && !document.querySelector(".stale"))`)
	})
}

// inView checks that all of each element can be seen with no scrolling.
func (b *tab) inView(selectors ...string) {
	b.t.Helper()
	for _, selector := range selectors {
		if !evaluate[bool](b, `{
			const e = document.querySelector(%q), box = e?.getBoundingClientRect();
			return Boolean(box?.height) && [[box.left + box.width / 2, box.top + 2], [box.left + box.width / 2, box.bottom - 2], [box.right - 9, box.top + box.height / 2]]
				.every(([x, y]) => e.contains(document.elementFromPoint(x, y)));
		}`, selector) {
			b.t.Errorf("%s is out of view", selector)
		}
	}
}

// pointAt moves the pointer to a share of an element's width.
func (b *tab) pointAt(selector string, share float64, click bool) {
	b.t.Helper()
	at := evaluate[[]float64](b, `(box => [box.left + %g * box.width, box.top + box.height / 2])(document.querySelector(%q).getBoundingClientRect())`, share, selector)
	b.point(at[0], at[1], click)
}

func (b *tab) click(selector string) {
	b.t.Helper()
	evaluate[bool](b, `!document.querySelector(%q).scrollIntoView({block: "nearest"})`, selector)
	b.pointAt(selector, 0.5, true)
}

// tabTo presses Tab until an element has the focus, and counts the presses.
func (b *tab) tabTo(selector string) (presses int) {
	b.t.Helper()
	for ; !evaluate[bool](b, "document.activeElement.matches(%q)", selector); presses++ {
		if b.keys(kb.Tab); presses == 300 {
			b.t.Fatalf("the keyboard cannot reach %s", selector)
		}
	}
	return presses
}

func (b *tab) press(selector, keys string) {
	b.t.Helper()
	evaluate[bool](b, `!document.querySelector(%q).focus()`, selector)
	b.keys(keys)
}

// enter types over a key's value.
func (b *tab) enter(key, keys string) {
	b.t.Helper()
	evaluate[bool](b, `!document.querySelector(%q).select()`, field(key))
	b.press(field(key), keys)
}

func field(key string) string         { return fmt.Sprintf(`[id="key-%s"]`, key) }
func slider(key string, n int) string { return fmt.Sprintf(`[id="slider-%s-%d"]`, key, n) }
func chart(id string) string          { return fmt.Sprintf(`.card[data-test=%q]`, id) }
func row(id string) string            { return fmt.Sprintf(`tr[data-test=%q]`, id) }

func (b *tab) download(selector, name string) string {
	b.t.Helper()
	b.press(selector, kb.Enter)
	path := filepath.Join(b.downloads, name)
	b.until(name, func() bool { info, err := os.Stat(path); return err == nil && info.Size() > 0 })
	return path
}

func (b *tab) photograph(name string) {
	if *screenshots != "" {
		must(b.t, os.WriteFile(filepath.Join(*screenshots, name+".png"), b.picture(), 0o644))
	}
}

// card is a netlist in the tab's folder, which save writes with some lines changed.
type card struct {
	reader
	netlist string
}

func (b *tab) card(builtin string) card {
	r := reader{b.t, b.dir}
	r.enter("tipring show " + builtin + " --netlist > card.cir")
	return card{r, string(contents(b.t, filepath.Join(b.dir, "card.cir")))}
}

// change takes pairs of a pattern and its replacement.
func (c card) change(pairs ...string) {
	text := c.netlist
	for ; len(pairs) > 0; pairs = pairs[2:] {
		pattern := regexp.MustCompile("(?m)" + pairs[0])
		if !pattern.MatchString(text) {
			c.t.Fatalf("the netlist has no %s", pairs[0])
		}
		text = pattern.ReplaceAllString(text, pairs[1])
	}
	c.save("card.cir", text)
}
