package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"
	"github.com/tipring/tipring/cmd/tipring/internal/report"
	"github.com/tipring/tipring/scenarios/sweep"
)

// summaryFlags are shared by sweep and merge.
type summaryFlags struct {
	asJSON   bool
	html     string
	minYield float64
}

func (f *summaryFlags) register(cmd *cobra.Command) {
	registerJSON(cmd, &f.asJSON)
	cmd.Flags().StringVar(&f.html, "html", "", "write a report with the margins' histograms to `FILE`")
	cmd.Flags().Float64Var(&f.minYield, "min-yield", 1, "exit with 1 if the yield is below this `SHARE`")
}

// summarise reports the trials that gather returns. It refuses bad flags before it calls that.
func (f *summaryFlags) summarise(cmd *cobra.Command, gather func() (*sweep.Tally, error)) error {
	if !(f.minYield >= 0 && f.minYield <= 1) {
		return fmt.Errorf("--min-yield %g: give a share from 0 to 1, such as 0.99", f.minYield)
	}
	var summary sweep.Summary
	var header sweep.Header
	missed := func() bool { return summary.Trials > 0 && summary.Share < f.minYield }
	err := workThenWrite(
		func() error {
			tally, err := gather()
			if err == nil {
				summary, header = tally.Summary(), tally.Header()
			}
			return err
		},
		output{"--html", f.html, func(w io.Writer) error {
			page := report.SweepPage(summary, header)
			page.Failed = missed()
			return writePage(w, page)
		}},
	)
	if err != nil {
		return err
	}
	return conclude(cmd, f.asJSON, summary, func(w io.Writer) error { return report.WriteSweepText(w, summary) }, !missed())
}
