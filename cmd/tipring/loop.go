package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"
	"github.com/tipring/tipring/cmd/tipring/internal/report"
	"github.com/tipring/tipring/hybrid/netlist"
	"github.com/tipring/tipring/scenarios/design"
)

type loopOptions struct {
	scenarioFlags
	recordings              recordingFlags
	lengths                 lengthsFlag
	html, touchstone, spice string
	asJSON                  bool
}

func newLoopCommand() *cobra.Command {
	var o loopOptions
	cmd := &cobra.Command{
		Use:   "loop [SCENARIO]",
		Short: "Compute impedance, echo and sidetone over lengths",
		Long: `Compute a loop's input impedance, echo loss, stability loss and sidetone from
the closed forms of Q.552 Appendix I and G.122.

--touchstone and --spice hold one loop: that of a single length in --lengths, or
else the scenario's own.`,
		Example: `  tipring loop --lengths 0:4:0.5 --html loop.html
  tipring loop usa --set loop.loading=H88 --lengths 7.3 --spice loop.cir`,
		RunE: o.run,
	}
	o.register(cmd)
	o.lengths.register(cmd)
	o.recordings.register(cmd, echoUsage)
	cmd.Flags().StringVar(&o.html, "html", "", "write a report with Figures I.5 to I.12 to `FILE`")
	cmd.Flags().StringVar(&o.touchstone, "touchstone", "", "write the loop's input impedance to `FILE` (.s1p)")
	cmd.Flags().StringVar(&o.spice, "spice", "", "write the hybrid or the schematic, and the loop, to `FILE`, as a netlist for ngspice")
	registerJSON(cmd, &o.asJSON)
	return cmd
}

func (o *loopOptions) run(cmd *cobra.Command, args []string) error {
	s, err := o.loadPort(cmd, args)
	if err != nil {
		return err
	}
	end, line, err := o.recordings.end(cmd, s)
	if err != nil {
		return err
	}
	o.lengths.explain(cmd, end.Loop)
	result := report.Loop{Version: jsonVersion, Scenario: s.Name(), Recorded: line, End: end}
	if result.Loop, err = design.NewLoop(end, o.lengths); err != nil {
		return fmt.Errorf("%s: %w", s.Name(), err)
	}

	exported := end.WholeLoop()
	if len(o.lengths) == 1 {
		if exported, err = exported.Stretched(o.lengths[0]); err != nil {
			return fmt.Errorf("--lengths: %w", err)
		}
	} else if len(o.lengths) > 1 && o.touchstone+o.spice != "" {
		warn(cmd, fmt.Sprintf("exporting the scenario's own loop of %.6g km; give a single length for another", exported.PathKm()))
	}
	title := fmt.Sprintf("tipring loop of %s, %.6g km", s.Name(), exported.PathKm())
	if line != nil {
		title = fmt.Sprintf("the line in %s, sure to %.0f dB; extrapolated outside 250 to 3450 Hz", line.Recording.File, line.SureDB)
	}
	err = writeOutputs(
		output{"--html", o.html, func(w io.Writer) error {
			page := result.Page()
			figures, err := result.Figures()
			if err != nil {
				return err
			}
			page.Sections = append(figures, page.Sections...)
			return o.writeHTML(w, page, s)
		}},
		output{"--touchstone", o.touchstone, func(w io.Writer) error { return exported.WriteTouchstone(w, title) }},
		output{"--spice", o.spice, func(w io.Writer) error {
			port := s.Near().Port
			if circuit, ok := port.Schematic.Circuit.(*netlist.Circuit); ok {
				return circuit.WriteSPICE(w, exported, title)
			}
			return port.Hybrid.WriteSPICE(w, exported, title)
		}},
	)
	if err != nil {
		return err
	}
	return conclude(cmd, o.asJSON, result, result.Page().WriteText, true)
}
