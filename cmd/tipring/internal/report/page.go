package report

import (
	_ "embed" // for the template
	"html/template"
	"io"
	"runtime/debug"
	"slices"
	"strings"
)

// Page is a report to hand over: the answer, the evidence, and all that it
// takes to get them again.
type Page struct {
	Title       string
	Description string // the scenario's line about itself
	Verdict     string
	Failed      bool
	Findings    []Finding // the worst first
	Warnings    []string
	Vitals      string // a line on a schematic's loop current and headroom
	Sections    []Section
	Scenario    string // in full, as TOML; empty if nothing was simulated
	Limits      string // the user's own masks, as TOML
	Seed        uint64
}

// Section is one topic of a [Page]. Any of its parts may be empty.
type Section struct {
	Heading string
	Folded  bool         // in HTML, until the reader opens it
	Table   [][]string   // the first row holds the headings
	Failed  map[int]bool // the table's rows to mark, from 0 below the headings
	Notes   []string
	Command string // for the reader to paste
	Charts  []Chart
}

//go:embed page.html
var pageSource string

// ChartStyle is the style sheet of the charts.
//
//go:embed chart.css
var ChartStyle string

func (p Page) template() (*template.Template, error) {
	return template.New("page").Funcs(template.FuncMap{
		"draw": draw, "charted": p.charted, "testName": TestName, "version": Version, "chartStyle": func() template.CSS { return template.CSS(ChartStyle) },
	}).Parse(pageSource)
}

// WriteHTML writes the page as one file that needs no script and no network.
func (p Page) WriteHTML(w io.Writer) error {
	t, err := p.template()
	if err != nil {
		return err
	}
	return t.Execute(w, p)
}

// Warn adds the warnings that the page lacks.
func (p *Page) Warn(warnings ...string) {
	for _, warning := range warnings {
		if !slices.Contains(p.Warnings, warning) {
			p.Warnings = append(p.Warnings, warning)
		}
	}
}

// charted reports whether the page has a chart with the ID.
func (p Page) charted(id string) bool {
	return id != "" && slices.ContainsFunc(p.Sections, func(s Section) bool {
		return slices.ContainsFunc(s.Charts, func(c Chart) bool { return c.ID == id })
	})
}

// WriteText writes the verdict, the tables and the notes for a terminal.
func (p Page) WriteText(w io.Writer) error {
	var b strings.Builder
	b.WriteString(Paragraph(p.Verdict))
	for _, s := range p.Sections {
		b.WriteString("\n" + Paragraph(s.Heading) + Columns(gap, s.Table))
		for _, note := range s.Notes {
			b.WriteString(Paragraph(note))
		}
	}
	_, err := io.WriteString(w, b.String())
	return err
}

// writeText prints the table and the notes, then an empty line.
func (s Section) writeText(b *strings.Builder) {
	b.WriteString(headed(s.Table))
	for _, note := range s.Notes {
		b.WriteString(Paragraph(note))
	}
	b.WriteString("\n")
}

// Version returns the version that the Go tool stamped on the program.
func Version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
