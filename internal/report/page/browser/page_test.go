package browser

import (
	"flag"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

var screenshot = flag.Bool("screenshot", false, "write docs/failure-page.png anew")

// checked opens the page of a test of testdata/reports/checked.
func checked(t *testing.T, test string, flags ...string) *tab {
	t.Helper()
	return open(t, write(t, append([]string{"test", "-vet=off", "./testdata/reports/checked", "-run=^Test" + test + "$"}, flags...)...))
}

// seed returns the flag that replays a golden report.
func seed(t *testing.T, golden string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(root, "testdata", "reports", golden+".txt"))
	if err != nil {
		t.Fatal(err)
	}
	return regexp.MustCompile(`-heddle\.seed=\w+`).FindString(string(text))
}

// press types keys, and checks the row that is then chosen and the line of source beside it.
func (p *tab) press(keys, row, code string) {
	p.Helper()
	p.do(chromedp.KeyEvent(keys))
	p.contains("the row", p.eval(text(`.row[aria-selected=true] .deed`)), row)
	p.contains("the source", p.eval(text(`.line.here .code`)), code)
	for _, selector := range []string{".row[aria-selected=true]", ".line.here"} {
		inView := `((e) => { const a = e?.getBoundingClientRect(), b = e?.closest('#schedule, #source').getBoundingClientRect()
			return !e || a.top >= b.top && a.bottom <= b.bottom })(document.querySelector('` + selector + `'))`
		if p.eval(inView) != "true" {
			p.Errorf("after %q, %s is out of view", keys, selector)
		}
	}
}

func TestStepping(t *testing.T) {
	p := checked(t, "Linearizability", seed(t, "checked/Linearizability"))
	p.contains("the account", p.eval(text("#title, #remarks, #replay")), "Not linearizable", "must return 2", "Lost update", "-heddle.seed=")
	const load, store = "n := c.last.Load(c.s) + 1", "c.last.Store(c.s, n)"
	p.press("", "load c.last -> 0", load)
	p.contains("the stack", p.eval(text("#stack")), "(*tickets).Next", "checked_test.go:24")
	p.press(kb.ArrowDown, "preempted before store c.last", store)
	p.press(kb.ArrowUp, "load c.last -> 0", load)
	p.press("u", "load c.last -> 0", load)
	p.press("ww", "store c.last <- 1", store)
	p.press("k", "load c.last -> 0", load)
	p.contains("the marks in the source", p.eval(text(".standing")), "g1", "g2")
	p.press("n", "ends", store)
	p.press("p", "preempted before store", store)
	p.press("g", "store c.last <- 1", store)
	p.press(kb.Home+kb.ArrowUp, "start goroutine 1", "")

	p.do(chromedp.Click(chromedp.CSS(`#remarks div button`)))
	p.press("", "load c.last -> 0", load)
	p.do(chromedp.Click(chromedp.CSS(`nav [data-key=n]`)))
	p.press("", "preempted before store", store)
}

// pointAtCalls moves the mouse over each call in the picture, and returns the tooltips.
func (p *tab) pointAtCalls() (tooltips string) {
	p.Helper()
	number := func(text string) float64 {
		n, err := strconv.ParseFloat(text, 64)
		if err != nil {
			p.Fatal(err)
		}
		return n
	}
	for i := range int(number(p.inPicture(`document.querySelectorAll('.target-rect').length`))) {
		call := `document.querySelectorAll('.target-rect')[` + strconv.Itoa(i) + `]`
		p.inPicture(call + `.scrollIntoView({inline: 'start', block: 'nearest'})`)
		at := func(side string) float64 {
			return number(p.eval(`document.getElementById('picture').getBoundingClientRect().`+side)) + number(p.inPicture(call+`.getBoundingClientRect().`+side)) + 8
		}
		// The browser may drop a move that comes before it has drawn the frame.
		p.inPicture(`document.querySelector('.tooltip').textContent = '', ` + call + `.dispatchEvent(new MouseEvent('mouseout'))`)
		for tries := 0; p.inPicture(text(".tooltip")) == ""; tries++ {
			if tries == 500 {
				p.Fatalf("call %d has no tooltip", i)
			}
			p.do(chromedp.MouseEvent(input.DispatchMouseEventTypeMouseMoved, at("left")+float64(tries%2), at("top")))
		}
		tooltips += p.inPicture(text(".tooltip")) + "\n"
	}
	return tooltips
}

func TestPicture(t *testing.T) {
	p := checked(t, "Linearizability", seed(t, "checked/Linearizability"))
	p.contains("the picture", p.inPicture(text(".history-text")), "Next() = 1|Next() = 1")
	p.contains("the tooltips", p.pointAtCalls(), "New state", "Call: 0", "Call: 1")
	fits := `[...document.querySelectorAll('.history-text')].every((e) => e.getBBox().width <= e.previousSibling.getBBox().width)`
	if p.inPicture(fits) != "true" {
		t.Error("a call is wider than its box")
	}

	p.do(chromedp.Click(chromedp.CSS("#picture")), chromedp.KeyEvent(kb.ArrowDown))
	p.until(text(`.row[aria-selected=true]`) + `.includes('preempted')`)
}

func TestHostileTextStaysText(t *testing.T) {
	const markup = "<img src=x onerror=obeyed=1>"
	const obeyed = `window.obeyed ?? document.querySelector('img') ?? ''`
	for test, where := range map[string][]string{
		"HostileKeys":  {"#remarks", "#scenario", "#rows", "#text", "#go", "calls"},
		"HostileState": {"tooltips"},
		"HostilePanic": {"#remarks", "#source"},
	} {
		t.Run(test, func(t *testing.T) {
			p := checked(t, test)
			for _, part := range where {
				switch part {
				case "calls":
					p.contains(part, p.inPicture(text(".history-text")), markup)
					p.pointAtCalls()
				case "tooltips":
					p.contains(part, p.pointAtCalls(), markup, `{{data}}\x1b[2J\n`)
					p.contains("the title", p.eval("document.title"), "</script><img_src")
				default:
					p.contains(part, p.eval(text(part)), markup)
					continue
				}
				if p.inPicture(obeyed) != "" {
					t.Error("the picture took text for markup")
				}
			}
			if p.eval(obeyed) != "" || p.eval("document.scripts.length") != "2" {
				t.Error("the page took text for markup")
			}
			if strings.ContainsAny(p.eval("document.body.innerText"), "\x1b\u202e") {
				t.Error("the page has control characters")
			}
			if p.eval("document.documentElement.scrollWidth > innerWidth") != "false" {
				t.Error("long text has made the page too wide")
			}
		})
	}
}

func TestCyclicStateIsCutShort(t *testing.T) {
	p := checked(t, "CyclicState")
	if tooltips := p.pointAtCalls(); !strings.Contains(tooltips, `"self"`) || len(tooltips) > 2000 {
		t.Errorf("the tooltips are %q", tooltips)
	}
}

func TestTenThousandSteps(t *testing.T) {
	p := checked(t, "Long")
	p.press("", "fails the test", "t.Error(")
	p.press("u", "fails the test", "t.Error(")
	p.contains("the lanes", p.eval(text("#lanes span")), "test|g1|g2|g3|g4|g5|g6|g7|g8")
	p.press(kb.Home+"nn"+kb.ArrowUp, "add n: 1249 => 1250", "n.Add(s, 1)")
	p.contains("the position", p.eval(text("#position")), "step 1,251 of 10,017")
	if p.eval(`document.querySelectorAll('.row').length < 100`) != "true" {
		t.Error("rows that are out of view were made")
	}
}

func TestUnmodifiedCode(t *testing.T) {
	p := open(t, write(t, "run", "./cmd/heddle", "test", "-vet=off", "./testdata/reports/program", "-run=^TestDeadlock$", seed(t, "program/Deadlock")))
	p.press("", "waits to lock ledger, held by g1", "ledger.Lock()")
	p.press("p", "waits to lock accounts, held by the test", "accounts.Lock()")
	if p.eval(`document.getElementById('history').hidden`) != "true" {
		t.Error("there is a picture, but no history")
	}
}

// service opens the page of a test of testdata/reports/service, which is a module of its own.
func service(t *testing.T, test string) *tab {
	t.Helper()
	return open(t, write(t, "run", "./cmd/heddle", "test", "-C", "testdata/reports/service", "-vet=off", "-run=^Test"+test+"$", seed(t, "service/"+test)))
}

func TestService(t *testing.T) {
	p := service(t, "Handler")
	const load = "th.seats.Load()"
	p.press("", "load th.seats -> 1", load)
	p.contains("the lanes", p.eval(text("#lanes small")), "|HTTP handler theatre.book|HTTP handler theatre.book")
	p.contains("the goroutines", p.eval(text("#cast div")), "started by http.Server.Serve", "http_test.go:39")
	if cast := p.eval(text("#cast div")); strings.Contains(cast, "persistConn") {
		t.Errorf("the page opens with the goroutines %q", cast)
	}
	p.press("u", "load th.seats -> 1", load)
	p.contains("the goroutines", p.eval(text("#cast div")), "persistConn")
	p.press("u", "load th.seats -> 1", load)
}

func TestOpensOutsideADependency(t *testing.T) {
	service(t, "FilesInDependency").press("", "unlock j.mu", `j.Append("entry")`)
}

func TestScreenshot(t *testing.T) {
	if !*screenshot {
		t.Skip("run with -screenshot")
	}
	p := open(t, write(t, "run", "./cmd/heddle", "check", "-seed=1", "check-then-act"))
	p.do(chromedp.EmulateViewport(1200, 830))
	p.inPicture("0")
	image, err := chromedp.Run(p.ctx, chromedp.CaptureScreenshot())
	if err == nil {
		err = os.WriteFile(filepath.Join(root, "docs", "failure-page.png"), image, 0o644)
	}
	if err != nil {
		t.Fatal(err)
	}
}
