//go:build linux || darwin

// Package browser tests the Jupyter kernel as a user sees it: in JupyterLab, in Chromium.
package browser

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

const emptyNotebook = `{"nbformat": 4, "nbformat_minor": 4, "cells": [],
	"metadata": {"kernelspec": {"name": "ibp", "display_name": "ibp", "language": "ibp"}}}`

const sunrise = `symbols s, t, mm
family sun { loops k, l; externals q; q^2 = s; D1 = k^2 - mm; D2 = l^2 - mm; D3 = (k + l + q)^2 - mm }`

func TestInJupyterLab(t *testing.T) {
	if testing.Short() {
		t.Skip("it starts a browser")
	}
	l := openLab(t)
	l.open("new.ipynb", emptyNotebook)
	l.step("note", noteIsNoError)
	l.step("keywords", keywordsAreColoured)
	l.step("error", errorShowsAfterManyResults)
	l.step("row", neighboursStayApart)
	for name, code := range map[string]string{
		"matrix":    "differential_equation(masters(sun), s)",
		"relations": `print "R =", relations(sun)`,
		"sum":       "reduce(sun(3,2,1,0,0))",
		"fraction":  "(s + t + d)^5 + 1; ans/((s - t)^6 + 1)/(d - 4) sun(1,1,1,0,0); 7^200/3^190",
		"table":     "[record(a=reduce(sun(2,2,1,0,0)), b=(s + t)^9 + 1, c=true)]",
	} {
		l.step(name, func(l lab) { fitsTheWindow(l, code) })
	}
	l.step("tooltip", tooltipExplainsTheCall)
	l.step("question", questionShowsOwnName)
	l.step("save", saveIsExplained)

	stored, err := os.ReadFile("../../../examples/notebook/section-5.ipynb")
	l.must(err)
	l.open("section-5.ipynb", string(stored))
	l.step("picture", storedPictureShows)
	l.step("mass", massMayBeChanged)
}

func (l lab) expect(text, part string) {
	l.Helper()
	if !strings.Contains(text, part) {
		l.Errorf("no %q in %q", part, text)
	}
}

func noteIsNoError(l lab) {
	l.expect(l.execute(sunrise), "note: family sun is completed")
	if colour := value[string](l, `getComputedStyle(all(".jp-OutputArea-output")[0]).backgroundColor`); colour != "rgba(0, 0, 0, 0)" {
		l.Errorf("a note stands on %s", colour)
	}
}

func keywordsAreColoured(l lab) {
	l.write("for end in [1] { assert true }  # print\nfamily f { loops k; D1 = k^2 }\n" +
		`print "solve", f'.family, substitute d -> 4 in reduce(x, at=y), solve lambda for f`)
	l.await(`cell.model.mimeType == "text/x-ibp" && all(".cm-line span").length > 9`)
	got := value[[]string](l, `all(".cm-line span").filter((span, _, spans) =>
		getComputedStyle(span).color == getComputedStyle(spans[0]).color).map(span => span.textContent)`)
	if want := strings.Fields("for in assert true family loops print substitute in solve lambda for"); !slices.Equal(got, want) {
		l.Errorf("these have the colour of a keyword: %q", got)
	}
}

func errorShowsAfterManyResults(l lab) {
	text := l.execute(`for i in 1..150 { d/i; print "line", i }; assert 1 == 2`)
	l.expect(text, "assertion failed")
	l.expect(text, "line 150")
	if value[bool](l, `all(".jp-TrimmedOutputs").length > 0`) || !slices.Contains(l.formulas(), "d60") {
		l.Errorf("outputs are hidden, or not typeset: %s", text)
	}
	l.do(`all(".jp-OutputArea-output").at(-1).scrollIntoView({block: "end"})`)
}

func neighboursStayApart(l lab) {
	l.execute(`print s, -t; print 2, 1/2; print 2, -3; print "case 2", 1/2, "and x =", -t, -s; [[s, -t]]`)
	got := value[[]string](l, `all(".jp-OutputArea-output").map(output => output.textContent.trim().replaceAll("\u2003", "_"))`)
	got = slices.DeleteFunc(got, func(text string) bool { return strings.HasPrefix(text, "time: ") }) // on a busy machine
	if want := []string{"s,_−t", "2,_12", "2,_−3", "case 2_12_and x = −t,_−s", "[[s,−t]]"}; !slices.Equal(got, want) {
		l.Errorf("got %q", got)
	}
}

func fitsTheWindow(l lab, code string) {
	if text := l.execute(code); len(l.formulas()) == 0 {
		l.Fatalf("nothing is typeset in %s", text)
	}
	excess := value[float64](l, `Math.max(...all("mjx-math").map(formula =>
		formula.getBoundingClientRect().right - formula.closest(".jp-OutputArea-child").getBoundingClientRect().right))`)
	if excess > 0 {
		l.Errorf("a formula runs %.0f pixels off the edge", excess)
	}
	for _, formula := range l.formulas() {
		if strings.Contains(formula, "/") || strings.HasSuffix(formula, "(d") {
			l.Errorf("%s has a slash, or ends within a short bracket", formula)
		}
	}
}

func tooltipExplainsTheCall(l lab) {
	l.execute("x = sun(2,1,1,0,0)")
	l.write("reduce(x, cut")
	perform(l, chromedp.KeyEvent(kb.Tab, chromedp.KeyModifiers(kb.ModifierShift)))
	l.await(`document.querySelector(".jp-Tooltip")?.textContent`)
	if text := value[string](l, `document.querySelector(".jp-Tooltip").textContent`); !strings.HasPrefix(text, "reduce(") {
		l.Errorf("the tooltip says %s", text)
	}
}

func questionShowsOwnName(l lab) {
	perform(l, chromedp.KeyEvent(kb.Escape))
	l.expect(l.execute("sun?"), "2 loops, 5 indices")
}

func saveIsExplained(l lab) { l.expect(l.execute(":save sun.ibp"), "File > Save Notebook") }

func storedPictureShows(l lab) {
	l.awaitOutputs("notebook.node")
	if value[bool](l, `notebook.widgets[1].model.trusted`) || strings.Contains(value[string](l, `notebook.node.innerText`), "(a picture)") {
		l.Fatal("the notebook is trusted, or a picture shows as text")
	}
	l.await(`all(".jp-OutputArea img", notebook.node).filter(image => image.naturalWidth > 100).length == 2`)
}

func massMayBeChanged(l lab) {
	l.do(`const own = notebook.widgets.map(c => c.model.sharedModel).find(c => c.getSource().startsWith("family sun"));
		own.setSource(own.getSource().replace("p2)^2 - 1", "p2)^2 - 4"));
		await app.commands.execute("notebook:run-all-cells")`)
	l.awaitOutputs("notebook.node")
	l.expect(value[string](l, `notebook.widgets.at(-1).outputArea.node.innerText`), "no root")
}
