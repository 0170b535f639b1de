package report

import (
	"cmp"
	"fmt"
	"math/cmplx"
	"slices"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/scenarios/design"
)

// Loop is the outcome of the loop command, and its JSON document.
type Loop struct {
	Version  int    `json:"version"`
	Scenario string `json:"scenario"`
	design.Loop
	// Recorded is set if the line came from its echo. The row then has no length and no telephone.
	Recorded *RecordedLine `json:"recorded,omitempty"`
	End      channel.End   `json:"-"`
}

// decibels prints a loss, which may be infinite.
func decibels(dB float64) string {
	if dB >= -dsp.SilenceDB {
		return "∞"
	}
	return fmt.Sprintf("%.2f", dB)
}

func kilometres(km float64) string { return fmt.Sprintf("%.6g km", km) }

// Page returns the tables.
func (l Loop) Page() Page {
	echo := Section{
		Heading: "Echo, dB",
		Table:   [][]string{{"Length", "Echo loss (I-11)", "G.122 integral", "Trapezoid", "Tabulated", "Stability loss", "At", "TELR"}},
		Notes: []string{
			fmt.Sprintf("With %s dB of pads, and without the codec's filters; tipring test --only g122 measures through them.", short(l.PadsDB)),
			"TELR is for a far talker with this same telephone, loop and port.",
		},
	}
	sidetone := Section{
		Heading: "Sidetone, dB",
		Table:   [][]string{{"Length", "Sidetone loss (I-11)", "STMR", "LSTR", "Verdict"}},
		Notes:   []string{"Q.552 I.5 wants an LSTR above 13 dB."},
	}
	line := Section{
		Heading: fmt.Sprintf("The line at %d Hz", int(channel.ReferenceHz)),
		Table:   [][]string{{"Length", "Input impedance, Ω", "|Reflection|", "Balance return loss, dB", "Loss, dB"}},
		Notes:   []string{"The loss is the loop's own, at 1000 Hz between 600 Ω ends."},
	}
	for _, r := range l.Rows {
		km, p := kilometres(r.LengthKm), r.Points[slices.IndexFunc(r.Points, func(p design.LoopPoint) bool { return p.Hz == channel.ReferenceHz })]
		at := short(r.StabilityHz) + " Hz"
		if r.StabilityLossDB >= -dsp.SilenceDB {
			at = "-"
		}
		echo.Table = append(echo.Table, []string{
			km, decibels(r.EchoLossDB), decibels(r.EchoLossIntegralDB), decibels(r.EchoLossTrapezoidDB),
			decibels(r.EchoLossTabulatedDB), decibels(r.StabilityLossDB), at, decibels(r.TELRdB),
		})
		sidetone.Table = append(sidetone.Table, []string{km, decibels(r.SidetoneLossDB), decibels(r.STMRdB), decibels(r.LSTRdB), map[bool]string{true: "pass", false: "TOO LOW"}[r.LSTRPass]})
		line.Table = append(line.Table, []string{
			km, p.String(), fmt.Sprintf("%.3f", cmplx.Abs(complex(p.ReflectionRe, p.ReflectionIm))), decibels(p.BalanceReturnLossDB), decibels(r.LossDB),
		})
	}
	if !l.Talks {
		sidetone.Table, sidetone.Notes = nil, []string{"There is no telephone on the line."}
	}
	if l.Recorded != nil {
		echo.Table[1][0], echo.Notes = "recorded", echo.Notes[:1]
		echo.Table[0], echo.Table[1] = echo.Table[0][:7], echo.Table[1][:7]
		verdict := fmt.Sprintf("Computed echo loss on the recorded line: %s dB", decibels(l.Rows[0].EchoLossDB))
		return Page{Title: "Line of " + l.Recorded.Recording.File, Verdict: verdict, Sections: []Section{l.Recorded.section(), echo}}
	}
	worst := slices.MinFunc(l.Rows, func(a, b design.LoopRow) int { return cmp.Compare(a.EchoLossDB, b.EchoLossDB) })
	verdict := fmt.Sprintf("Computed echo loss: %s dB at %s", decibels(worst.EchoLossDB), kilometres(worst.LengthKm))
	if len(l.Rows) > 1 {
		verdict += fmt.Sprintf(", the least of %d lengths", len(l.Rows))
	}
	return Page{Title: "Loop of " + l.Scenario, Verdict: verdict, Findings: l.findings(), Sections: []Section{echo, sidetone, line}}
}
