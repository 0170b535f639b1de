package main

import (
	"bufio"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp/kb"
	"github.com/coder/websocket"
	"github.com/coder/websocket/wsjson"
	"github.com/tipring/tipring/internal/needs"
)

// firefoxDriver speaks WebDriver BiDi, which Firefox has built in.
type firefoxDriver struct {
	t       *testing.T
	socket  *websocket.Conn
	context string // of its one tab
	calls   int
}

type object = map[string]any

func firefox(t *testing.T, downloads string) driver {
	t.Helper()
	program, profile := needs.Program(t, "firefox-esr", "firefox-esr"), t.TempDir()
	var preferences []byte
	for name, value := range (object{
		"network.dns.disabled": true, "network.proxy.type": 0, "network.trr.mode": 5, // it can reach only the address that it is given
		"network.captive-portal-service.enabled": false, "network.connectivity-service.enabled": false,
		"browser.download.folderList": 2, "browser.download.dir": downloads, "browser.download.alwaysOpenPanel": false,
	}) {
		preferences = fmt.Appendf(preferences, "user_pref(%q, %#v);\n", name, value)
	}
	must(t, os.WriteFile(filepath.Join(profile, "user.js"), preferences, 0o600))
	ctx, kill := context.WithTimeout(context.WithoutCancel(t.Context()), 5*time.Minute)
	cmd := exec.CommandContext(ctx, program, "--headless", "--no-remote", "--profile", profile, "--remote-debugging-port", "0")
	cmd.Env = append(os.Environ(), "HOME="+profile)
	log, err := cmd.StderrPipe()
	must(t, err)
	must(t, cmd.Start())
	f := &firefoxDriver{t: t}
	t.Cleanup(func() {
		if f.socket == nil || wsjson.Write(ctx, f.socket, object{"id": 0, "method": "browser.close", "params": object{}}) != nil {
			kill()
		}
		_ = cmd.Wait() // it has done its work
		kill()
	})
	var address string
	for lines := bufio.NewScanner(log); address == "" && lines.Scan(); {
		_, address, _ = strings.Cut(lines.Text(), "WebDriver BiDi listening on ")
	}
	go io.Copy(io.Discard, log) //nolint:errcheck // it ends with the program
	f.socket, _, err = websocket.Dial(ctx, address+"/session", nil)
	must(t, err)
	f.socket.SetReadLimit(-1)
	f.call("session.new", object{"capabilities": object{}})
	f.call("script.addPreloadScript", object{"functionDeclaration": "() => {" + tapSockets + "}"})
	f.context = f.call("browsingContext.create", object{"type": "tab"}).Context
	return f
}

// bidiResult has the fields of every answer that is read.
type bidiResult struct {
	Context          string
	Data             []byte
	Result           struct{ Value string }
	ExceptionDetails struct{ Text string }
}

func (f *firefoxDriver) call(method string, params object) bidiResult {
	f.t.Helper()
	f.calls++
	must(f.t, wsjson.Write(f.t.Context(), f.socket, object{"id": f.calls, "method": method, "params": params}))
	var answer struct {
		Message string
		Result  json.RawMessage
	}
	var result bidiResult
	must(f.t, wsjson.Read(f.t.Context(), f.socket, &answer))
	if json.Unmarshal(answer.Result, &result) != nil || result.ExceptionDetails.Text != "" {
		f.t.Fatalf("%s: %s%s", method, answer.Message, result.ExceptionDetails.Text)
	}
	return result
}

func (f *firefoxDriver) navigate(address string) {
	f.call("browsingContext.navigate", object{"context": f.context, "url": address, "wait": "complete"})
}

func (f *firefoxDriver) evaluate(expression string) string {
	f.t.Helper()
	return f.call("script.evaluate", object{"expression": expression, "target": object{"context": f.context}, "awaitPromise": false}).Result.Value
}

func (f *firefoxDriver) perform(device string, actions []object) {
	f.call("input.performActions", object{"context": f.context, "actions": []object{{"type": device, "id": device, "actions": actions}}})
}

var webDriverKeys = strings.NewReplacer(kb.Tab, "\uE004", kb.Enter, "\uE007", kb.ArrowLeft, "\uE012", kb.ArrowRight, "\uE014", kb.ArrowDown, "\uE015")

func strokes(kind, keys string) (actions []object) {
	for _, key := range keys {
		actions = append(actions, object{"type": kind, "value": string(key)})
	}
	return actions
}

// chord presses keys in turn, and then lets them go.
func (f *firefoxDriver) chord(keys string) {
	f.perform("key", append(strokes("keyDown", keys), strokes("keyUp", keys)...))
}

func (f *firefoxDriver) keys(text string) {
	for _, key := range webDriverKeys.Replace(text) {
		f.chord(string(key))
	}
}

func (f *firefoxDriver) control(letter string) {
	const control, shift = "\uE009", "\uE008"
	if letter != strings.ToLower(letter) {
		letter = shift + letter
	}
	f.chord(control + letter)
}

func (f *firefoxDriver) point(x, y float64, click bool) {
	actions := []object{{"type": "pointerMove", "x": int(x), "y": int(y)}}
	if click {
		actions = append(actions, object{"type": "pointerDown", "button": 0}, object{"type": "pointerUp", "button": 0})
	}
	f.perform("pointer", actions)
}

func (f *firefoxDriver) resize(width, height int) {
	f.call("browsingContext.setViewport", object{"context": f.context, "viewport": object{"width": width, "height": height}})
}

func (f *firefoxDriver) picture() []byte {
	return f.call("browsingContext.captureScreenshot", object{"context": f.context}).Data
}
