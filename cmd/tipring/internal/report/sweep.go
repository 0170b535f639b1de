package report

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/tipring/tipring/scenarios/sweep"
)

// WriteSweepText prints a sweep's summary.
func WriteSweepText(w io.Writer, s sweep.Summary) error {
	var b strings.Builder
	if s.Trials == 0 {
		b.WriteString("This shard holds no trials.\n")
	} else {
		writeYields(&b, s)
		writeEffects(&b, s)
		writePopulations(&b, s)
		fmt.Fprintf(&b, "\nTrial %d is the worst at %s. To repeat it:\n  %s\n", s.WorstTrial, s.Critical, s.WorstCommand)
		fmt.Fprintf(&b, "\nYield of %q: %s of %d trials (95 %% interval %s)\n", s.Scenario, yieldPercent(s.Share), s.Trials, yieldInterval(s.Yield))
	}
	_, err := io.WriteString(w, b.String())
	return err
}

// yieldPercent never rounds a failure away.
func yieldPercent(share float64) string {
	if share > 0.999 && share < 1 {
		return fmt.Sprintf("%.5f %%", 100*share)
	}
	return fmt.Sprintf("%.1f %%", 100*share)
}

// yieldInterval rounds outwards, so that it never claims more than was shown.
func yieldInterval(y sweep.Yield) string {
	return fmt.Sprintf("%.1f to %.1f %%", math.Floor(1000*y.Low)/10, math.Ceil(1000*y.High)/10)
}

func writeYields(w io.Writer, s sweep.Summary) {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "TEST\tYIELD\t95 % INTERVAL\tWORST MARGIN\tTRIAL\tMARGINS (| is the limit)")
	for _, t := range s.Tests {
		fmt.Fprintf(table, "%s\t%s\t%s\t%s %s\t%d\t%s\n",
			t.ID, yieldPercent(t.Share), yieldInterval(t.Yield), number(t.WorstMargin), t.Unit, t.WorstTrial, sparkline(t.Histogram))
	}
	table.Flush()
}

func sparkline(h sweep.Histogram) string {
	bars, most := []rune(" ▁▂▃▄▅▆▇█"), slices.Max(h.Counts)
	var b strings.Builder
	for i, count := range h.Counts {
		if edge := h.From/h.Width + float64(i); i > 0 && edge > -0.5 && edge < 0.5 {
			b.WriteByte('|')
		}
		b.WriteRune(bars[(count*(len(bars)-1)+most-1)/most])
	}
	return number(h.From) + " " + b.String() + " " + number(h.From+h.Width*float64(len(h.Counts)))
}

func writeEffects(w io.Writer, s sweep.Summary) {
	if len(s.Effects) == 0 {
		return
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "\nKEY\tSHARE OF THE SPREAD\tMOSTLY IN")
	for _, e := range s.Effects {
		fmt.Fprintf(table, "%s\t%.0f %%\t%s\n", e.Input, 100*e.Share, e.Test)
	}
	table.Flush()
	if s.Trials < 100 && len(s.Effects) > 1 {
		fmt.Fprintln(w, "Under 100 random trials, chance can reorder these.")
	}
}

func writePopulations(w io.Writer, s sweep.Summary) {
	if len(s.Populations) == 0 {
		return
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "\nPOPULATION\tCLAUSE\tMEAN\tDEVIATION\tOBJECTIVE\tVERDICT")
	for _, p := range s.Populations {
		verdict := "met"
		if !p.Pass {
			verdict = "MISSED"
		}
		fmt.Fprintf(table, "%s\t%s\t%s dB\t%s dB\t%s and %s dB, or as good\t%s\n", p.ID, p.Clause,
			number(p.MeanDB), number(p.DeviationDB), short(p.Objective.MeanDB), short(p.Objective.DeviationDB), verdict)
	}
	table.Flush()
}
