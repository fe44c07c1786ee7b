package jupyter

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"ibp/interp"
	"ibp/stdlib"
)

// A published is the content of a message about a cell's output.
type published struct {
	Kind      string `json:"-"`
	Name      string
	Text      string
	Data      bundle
	Traceback []string
	Transient struct {
		ID string `json:"display_id"`
	}
}

func (p published) text() string { return p.Text + p.Data.Plain + strings.Join(p.Traceback, "\n") }

// listenedKernel returns a kernel without ports, and a function that gives the outputs since its last call,
// as a notebook would keep them.
func listenedKernel(t *testing.T) (*kernel, func() []published) {
	client := &peer{waiting: make(chan [][]byte, mostWaiting)}
	k := &kernel{signer: newSigner(""), iopub: &socket{peers: map[*peer]bool{client: true}}}
	k.interpreter = interp.New(stdlib.Library(), output{new(printer), k})
	return k, func() (outputs []published) {
		for len(client.waiting) > 0 {
			frames := <-client.waiting
			p := published{Kind: string(frames[0])}
			if err := json.Unmarshal(frames[len(frames)-1], &p); err != nil {
				t.Fatal(err)
			}
			switch last := len(outputs) - 1; {
			case p.Kind == "execute_input":
			case p.Kind == "update_display_data":
				outputs[slices.IndexFunc(outputs, func(old published) bool { return old.Transient == p.Transient })] = p
			case p.Kind == "stream" && last >= 0 && outputs[last].Name == p.Name:
				outputs[last].Text += p.Text
			default:
				outputs = append(outputs, p)
			}
		}
		return outputs
	}
}

// outputsOf runs cells, and returns the outputs of the last.
func outputsOf(t *testing.T, cells ...string) (outputs []published) {
	k, taken := listenedKernel(t)
	for _, code := range cells {
		r := new(request)
		r.content.Code = code
		k.execute(t.Context(), r)
		outputs = taken()
	}
	return outputs
}

func textOf(outputs []published) string {
	var lines []string
	for _, output := range outputs {
		lines = append(lines, strings.TrimSuffix(output.text(), "\n"))
	}
	return strings.Join(lines, "\n")
}

func shown(t *testing.T, cells ...string) string { return textOf(outputsOf(t, cells...)) }

// mostShown is JupyterLab's default for the outputs of a cell.
const mostShown = 50

func TestAnErrorIsAmongTheOutputsThatShow(t *testing.T) {
	for _, body := range []string{"d/k", `print "a", k; d/k`, "symbols alpha; print k", "symbols alpha; d/k", "draw(f)", "7^2000 + k"} {
		for _, count := range []int{50, 250} {
			code := fmt.Sprintf("for k in 1..%d { %s }; assert false", count, body)
			outputs := outputsOf(t, "family f { loops k; D1 = k^2 - 1 }", code)
			if len(outputs) > mostShown || outputs[len(outputs)-1].Kind != "error" {
				t.Errorf("%s has %d outputs", code, len(outputs))
			}
		}
	}
}

// The clock may send what has been gathered, and the progress line, between any two results.
func TestResultsKeepTheirOrderWheneverTheyAreSent(t *testing.T) {
	for _, period := range []int{1, 2, 5, 31, 290} {
		for _, textEvery := range []int{2, 3, 13, 1000} {
			k, taken := listenedKernel(t)
			c := &cell{kernel: k, request: new(request), ctx: t.Context()}
			var want []string
			for i := 1; i <= 300; i++ {
				b := bundle{Plain: fmt.Sprint(i)}
				if i%textEvery != 0 {
					b.Latex = inline(b.Plain)
				}
				c.show(b, b.Latex != "")
				want = append(want, b.Plain)
				if i%period == 0 {
					c.tick(progressDelay)
				}
			}
			c.finish(0)
			outputs := taken()
			count := len(outputs)
			outputs = slices.DeleteFunc(outputs, func(p published) bool { return p.Transient.ID == c.progressID })
			if got := textOf(outputs); count >= mostShown || got != strings.Join(want, "\n") {
				t.Errorf("period %d, text every %d: %d outputs, with %q", period, textEvery, count, got)
			}
			if !slices.ContainsFunc(outputs, func(p published) bool { return strings.Contains(p.Data.Markdown, inline("149")) }) {
				t.Errorf("period %d, text every %d: result 149 is not typeset", period, textEvery)
			}
		}
	}
}

func TestTextInAGroupStaysText(t *testing.T) {
	got := together([]bundle{{Plain: "<b>$x$ `y`\n\n# z"}, {Plain: "d", Latex: "$d$"}}).Markdown
	text, formula, _ := strings.Cut(got, paragraphBreak)
	if formula != "$d$" || strings.ContainsAny(text, "$`\n") || strings.Contains(text, "<b>") {
		t.Error(got)
	}
}

func TestANoteIsNoError(t *testing.T) {
	for _, code := range []string{"symbols alpha", `for k in 1..9000 { print "a line of a length that soon fills a cell" }`} {
		outputs := outputsOf(t, code)
		if !strings.Contains(textOf(outputs), "note: ") || slices.ContainsFunc(outputs, func(p published) bool { return p.Name == "stderr" }) {
			t.Errorf("%s gives %.200v", code, outputs)
		}
	}
}

func TestAPictureComesInAFormThatNeedsNoTrust(t *testing.T) {
	picture := outputsOf(t, "family f { loops k; D1 = k^2 - 1 }; draw(f)")[0].Data
	if !strings.HasPrefix(picture.SVG, "<svg") || !strings.Contains(picture.Markdown, `src="data:image/svg+xml;base64,PHN2Zy`) {
		t.Errorf("got %.100v", picture)
	}
}
