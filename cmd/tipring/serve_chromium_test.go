package main

import (
	"context"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"
	"github.com/tipring/tipring/internal/needs"
)

type chromiumDriver struct {
	t   *testing.T
	ctx context.Context
}

func chromium(t *testing.T, downloads string) driver {
	t.Helper()
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(needs.Program(t, "chromium", "chromium")), chromedp.NoSandbox,
		chromedp.Flag("disable-component-update", true), chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
		chromedp.Flag("use-fake-device-for-media-stream", true), chromedp.Flag("use-fake-ui-for-media-stream", true), chromedp.WSURLReadTimeout(time.Minute))
	ctx, stop := context.WithTimeout(context.WithoutCancel(t.Context()), 5*time.Minute)
	ctx, stopBrowser := chromedp.NewExecAllocator(ctx, options...)
	ctx, closeTab := chromedp.NewContext(ctx)
	c := chromiumDriver{t, ctx}
	c.do()
	var console sync.WaitGroup
	messages := chromedp.Console(ctx)
	console.Go(func() {
		for m, err := range messages {
			// The page tries a server that has stopped again and again.
			if text := fmt.Sprintf("%+v", m); err == nil && !strings.Contains(text, "WebSocket connection to") {
				t.Error("the console says", text)
			}
		}
	})
	t.Cleanup(func() { closeTab(); stopBrowser(); stop(); console.Wait() })
	_, err := chromedp.Call(ctx, page.AddScriptToEvaluateOnNewDocument, page.AddScriptToEvaluateOnNewDocumentParams{Source: tapSockets})
	must(t, err)
	_, err = chromedp.CallBrowser(ctx, browser.SetDownloadBehavior, browser.SetDownloadBehaviorParams{Behavior: "allow", DownloadPath: downloads})
	must(t, err)
	return c
}

func (c chromiumDriver) do(steps ...chromedp.Action[chromedp.Void]) {
	c.t.Helper()
	must(c.t, chromedp.Do(c.ctx, steps...))
}

func (c chromiumDriver) navigate(address string) { c.do(chromedp.Navigate(address)) }
func (c chromiumDriver) keys(text string)        { c.do(chromedp.KeyEvent(text)) }

func (c chromiumDriver) resize(width, height int) {
	c.do(chromedp.EmulateViewport(int64(width), int64(height)))
}

func (c chromiumDriver) control(letter string) {
	c.do(chromedp.KeyEvent(letter, chromedp.KeyModifiers(chromedp.ModifierCtrl)))
}

func (c chromiumDriver) point(x, y float64, click bool) {
	if c.do(chromedp.MouseEvent("mouseMoved", x, y)); click {
		c.do(chromedp.MouseClickXY(x, y))
	}
}

func (c chromiumDriver) evaluate(expression string) string {
	c.t.Helper()
	value, err := chromedp.Run(c.ctx, chromedp.Evaluate[string](expression))
	must(c.t, err)
	return value
}

func (c chromiumDriver) picture() []byte {
	picture, err := chromedp.Run(c.ctx, chromedp.CaptureScreenshot())
	must(c.t, err)
	return picture
}
