package report

import (
	"cmp"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/tipring/tipring/measure/plan"
)

// Plan is the outcome of the plan command, and its JSON document.
type Plan struct {
	Version     int    `json:"version"`
	Chain       string `json:"chain"`
	Description string `json:"description"`
	Method      string `json:"method"`
	plan.Budget
}

// WriteText prints the noise budget, the three losses and the verdict.
func (p Plan) WriteText(w io.Writer) error {
	var b strings.Builder
	if p.Description != "" {
		b.WriteString(Paragraph(p.Description) + "\n")
	}
	var missed []string
	verdict := func(name string, pass bool) string {
		if pass {
			return "pass"
		}
		missed = append(missed, name)
		return "FAIL"
	}

	n := p.Noise
	fmt.Fprintf(&b, "Noise at the zero point of the first international circuit, %s (%s)\n%s", p.Method, n.Clause, sharesTable(n.Shares))
	fmt.Fprintf(&b, "total %s pW0p = %s + %sL, with L = %s km; limit %s pW0p: %s\n\n",
		short(n.TotalPW0p), short(n.FixedPW0p), short(n.PW0pPerKm), short(n.LongHaulKm), short(n.LimitPW0p), verdict("noise", n.Pass))

	if len(p.Designs) > 0 {
		fmt.Fprintf(&b, "Each part's own noise\n%s\n", designsTable(p.Designs, verdict))
	}

	fmt.Fprintf(&b, "Loss a-b in dB, %s for n = %d (analogue or mixed four-wire circuits)\n", p.Method, p.Circuits)
	rows := [][]string{{"LOSS", "CLAUSE", "MEAN", "STD DEV", "OBJECTIVE", "TAIL", "RISK OF", "IN 1000", "LIMIT", "VERDICT"}}
	var notes []string
	row := func(name string, l plan.Loss) {
		objective, tail, outcome := "-", "-", verdict(name, l.Pass)
		if o := l.Objective; o != nil {
			objective = "≥ " + short(o.MeanDB) + ", ≤ " + number(o.DeviationDB)
			tail = number(l.Tail.LossDB) + " (≥ " + number(l.Tail.MinDB) + ")"
			switch {
			case l.Pass && l.DeviationDB > o.DeviationDB+1e-9:
				notes = append(notes, "The "+name+" loss is spread wider than its objective, but is of no more risk.")
			case l.Pass && l.MeanDB < o.MeanDB-1e-9:
				notes = append(notes, "The "+name+" loss is lower than its objective, but narrow enough.")
			}
		}
		rows = append(rows, []string{name, l.Clause, number(l.MeanDB), number(l.DeviationDB),
			objective, tail, "≤ " + short(l.ThresholdDB) + " dB", perThousand(l.Risk), perThousand(l.MaxRisk), outcome})
	}
	row("set-up", p.SetUp)
	row("stability", p.Stability)
	row("echo", p.Echo)
	b.WriteString(Columns("", rows) + "\n")

	conclusion := fmt.Sprintf("PASS: %q meets every objective", p.Chain)
	if !p.Pass {
		conclusion = fmt.Sprintf("FAIL: %q misses on %s", p.Chain, strings.Join(missed, ", "))
	}
	for _, note := range append(notes,
		`G.122's "6 in 1000" for set-up is its own example's 6.21, rounded.`,
		"TAIL, the loss that 99 connections in 100 exceed, and the risk are tipring's test of an equally good distribution.",
		conclusion,
	) {
		b.WriteString(Paragraph(note))
	}
	_, err := io.WriteString(w, b.String())
	return err
}

func sharesTable(shares []plan.Share) string {
	rows := [][]string{{"PART", "KIND", "km", "OWN pW0p", "LOSS dB", "SENT pW0p", "SHARE", "NAME"}}
	for i, s := range shares {
		length := "-"
		if s.LengthKm > 0 {
			length = short(s.LengthKm)
		}
		rows = append(rows, []string{strconv.Itoa(i + 1), string(s.Kind), length, fmt.Sprintf("%.0f", s.OwnPW0p), short(s.LossDB),
			fmt.Sprintf("%.0f", s.PW0p), fmt.Sprintf("%.1f%%", 100*s.Fraction), cmp.Or(s.Name, "-")})
	}
	return Columns("", rows)
}

func designsTable(designs []plan.Design, verdict func(name string, pass bool) string) string {
	rows := [][]string{{"PART", "CLAUSE", "NOISE", "LIMIT", "VERDICT"}}
	for _, d := range designs {
		outcome := verdict(fmt.Sprintf("part %d (%s)", d.Part, d.Clause), d.Pass)
		if d.Assumed {
			outcome = fmt.Sprintf("not judged: Annex A's allowance; set part.%d.noise_pw0p_per_km", d.Part)
		}
		rows = append(rows, []string{strconv.Itoa(d.Part), d.Clause, short(d.Value) + " " + d.Unit, short(d.Max), outcome})
	}
	return Columns("", rows)
}

func perThousand(risk float64) string {
	if risk >= 0.1 {
		return strconv.FormatFloat(1000*risk, 'f', 0, 64)
	}
	return strconv.FormatFloat(1000*risk, 'g', 3, 64)
}
