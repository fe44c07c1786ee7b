package stdlib

import (
	"regexp"
	"strings"

	"ibp/internal/format/draw"
	"ibp/internal/format/latex"
	"ibp/interp"
)

// A Document is an output that typesets scripts: their comments become its text, and what they
// print its equations. It serves the ibp command, and is no supported API.
type Document struct {
	// Notes takes the remarks that are no results.
	Notes func(text string)

	typesetter
	body   strings.Builder
	number string      // of the open display
	rows   []latex.Row // its rows so far
}

// equationNumber starts a line such as "(5.1)  R11 = ...".
var equationNumber = regexp.MustCompile(`^\s*(\([A-Z]?[0-9.]+[a-z]?\))(\s+|$)`)

// Print implements interp.Output. Lines with the same number share a display. An indented line
// joins the one before, if that has no number or if it goes on with =.
func (d *Document) Print(values ...interp.Value) error {
	number, continues := "", false
	if len(values) == 0 {
		d.closeDisplay()
		return nil
	}
	if prose, isProse := values[0].(interp.Prose); isProse && len(values) == 1 && (prose.Type() != "string" || strings.Contains(prose.Prose(), "\n")) {
		d.closeDisplay()
		d.body.WriteString(d.paragraphs(prose))
		return nil
	}
	if label, isString := values[0].(interp.String); isString {
		continues = strings.HasPrefix(string(label), " ") && (d.number == "" || strings.HasPrefix(strings.TrimSpace(string(label)), "="))
		if match := equationNumber.FindStringSubmatch(string(label)); match != nil {
			number, continues = match[1], match[1] == d.number
			values = append([]interp.Value{label[len(match[0]):]}, values[1:]...)
		}
	}
	if !continues {
		d.closeDisplay()
		d.number = number
	}
	d.rows = append(d.rows, d.line(values)...)
	return nil
}

func (d *Document) closeDisplay() {
	if len(d.rows) > 0 {
		d.body.WriteString(latex.Numbered(d.number, d.rows...))
	}
	d.number, d.rows = "", nil
}

// Note implements interp.Output.
func (d *Document) Note(text string) { d.Notes(text) }

// Comment implements interp.Narrator. A short first sentence of a script is its title.
func (d *Document) Comment(lines []string, opening bool) {
	const longestTitle = 80
	d.closeDisplay()
	if opening && len(lines[0]) <= longestTitle && (len(lines) == 1 || strings.HasSuffix(lines[0], ".")) {
		d.body.WriteString(d.Heading(lines[0]))
		lines = lines[1:]
	}
	if len(lines) > 0 {
		d.body.WriteString(d.Paragraph(strings.Join(lines, " ")))
	}
}

// EndScript implements interp.Narrator.
func (d *Document) EndScript() {
	d.closeDisplay()
	d.Notation = latex.Notation{}
}

func (d *Document) addPictures(page *draw.Page) {
	d.closeDisplay()
	d.body.WriteString(page.LaTeX())
}

func (d *Document) setNotation(n latex.Notation) { d.Notation = n }

// String returns the file for pdflatex.
func (d *Document) String() string {
	d.closeDisplay()
	return latex.Document(d.body.String())
}
