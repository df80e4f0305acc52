// Package browser tests the pages of failures in Chromium. It is a module of its
// own, so that users of Heddle do not require chromedp.
package browser

import (
	"context"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"
)

const root = "../../../.."

// patience is only there to end a test that would hang.
const patience = 5 * time.Minute

var browser context.Context

func TestMain(m *testing.M) {
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.WindowSize(1280, 900), chromedp.WSURLReadTimeout(patience),
		chromedp.Flag("disable-component-update", true), chromedp.Flag("disable-quic", true),
		// The picture's frame stays in the page's process, where a test can look into it.
		chromedp.Flag("disable-site-isolation-trials", true),
		chromedp.Flag("disable-features", "IsolateSandboxedIframes"))
	if path := os.Getenv("HEDDLE_TEST_CHROMIUM"); path != "" {
		options = append(options, chromedp.ExecPath(path))
	}
	allocator, stop := chromedp.NewExecAllocator(context.Background(), options...)
	defer stop()
	browser, _ = chromedp.NewContext(allocator)
	if err := chromedp.Do(browser); err != nil {
		panic(fmt.Sprint("install chromium, or name it in HEDDLE_TEST_CHROMIUM: ", err))
	}
	defer func() { _ = chromedp.Cancel(browser) }()
	m.Run()
}

// write runs the go command in the repository, and returns the one page that it wrote.
func write(t *testing.T, args ...string) string {
	t.Helper()
	folder := t.TempDir()
	cmd := exec.Command("go", args...)
	cmd.Dir, cmd.Env = root, append(os.Environ(), "HEDDLE_HTML="+folder, "HEDDLE_SAVE=false", "HEDDLE_WORKERS=1", "GITHUB_ACTIONS=")
	out, _ := cmd.CombinedOutput() // it fails on purpose
	files, _ := filepath.Glob(filepath.Join(folder, "*.html"))
	if len(files) != 1 {
		t.Fatalf("the pages are %q:\n%s", files, out)
	}
	return files[0]
}

// tab is a page that is open.
type tab struct {
	*testing.T
	ctx context.Context

	mu      sync.Mutex
	picture runtime.ExecutionContextID
}

// open shows a page. Any error of a script, refusal by the page's policy or
// request for something else fails the test.
func open(t *testing.T, file string) *tab {
	t.Helper()
	ctx, closeTab := chromedp.NewContext(browser)
	t.Cleanup(closeTab)
	time.AfterFunc(patience, closeTab)
	p, address := &tab{T: t, ctx: ctx}, (&url.URL{Scheme: "file", Path: filepath.ToSlash(file)}).String()
	err := chromedp.Listen(ctx, func(event any) {
		switch e := event.(type) {
		case *runtime.EventExceptionThrown:
			t.Error("a script failed:", e.ExceptionDetails.Exception.Description)
		case *log.EventEntryAdded:
			if e.Entry.Level == "error" {
				t.Error("the browser says:", e.Entry.Text)
			}
		case *network.EventRequestWillBeSent:
			if e.Request.URL != address {
				t.Error("the page asked for", e.Request.URL)
			}
		case *runtime.EventExecutionContextCreated:
			p.mu.Lock()
			defer p.mu.Unlock()
			if !strings.HasPrefix(e.Context.Origin, "file:") {
				p.picture = e.Context.ID
			}
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	p.do(chromedp.Navigate(address))
	return p
}

func (p *tab) do(actions ...chromedp.Action[chromedp.Void]) {
	p.Helper()
	if err := chromedp.Do(p.ctx, actions...); err != nil {
		p.Fatal(err)
	}
}

// eval returns the value of an expression in the page, as a string.
func (p *tab) eval(expression string, options ...chromedp.EvaluateOption) string {
	p.Helper()
	value, err := chromedp.Run(p.ctx, chromedp.Evaluate[string]("String("+expression+")", options...))
	if err != nil {
		p.Fatal(expression, err)
	}
	return value
}

// inPicture is eval in the frame of the picture, once that is drawn.
func (p *tab) inPicture(expression string) string {
	p.Helper()
	p.until(`document.getElementById('picture').style.height`)
	p.mu.Lock()
	id := p.picture
	p.mu.Unlock()
	return p.eval(expression, func(e *runtime.EvaluateParams) { e.ContextID = id })
}

func (p *tab) until(condition string) {
	p.Helper()
	for p.eval("Boolean("+condition+")") != "true" {
		time.Sleep(20 * time.Millisecond)
	}
}

// text returns what the elements that a selector matches say, joined by bars.
func text(selector string) string {
	return fmt.Sprintf(`[...document.querySelectorAll(%q)].map((e) => e.textContent).join('|')`, selector)
}

func (p *tab) contains(what, got string, wants ...string) {
	p.Helper()
	for _, want := range wants {
		if !strings.Contains(got, want) {
			p.Errorf("%s is %q, which lacks %q", what, got, want)
		}
	}
}
