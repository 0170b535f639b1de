package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"
	"github.com/tipring/tipring/cmd/tipring/internal/report"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/scenarios"
)

type listItem struct {
	Name        string `json:"name"`
	Description string `json:"description"`
}

type listDocument struct {
	Version    int        `json:"version"`
	Scenarios  []listItem `json:"scenarios"`
	Plans      []listItem `json:"plans"`
	Impedances []listItem `json:"impedances"`
	Cables     []listItem `json:"cables"`
	Loops      []listItem `json:"loops"`
}

func newListCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:     "list",
		Short:   "List the built-in scenarios, plans, impedances, cables and loops",
		Example: "  tipring list",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			list, err := builtins()
			if err != nil {
				return err
			}
			return conclude(cmd, asJSON, list, list.writeText, true)
		},
	}
	registerJSON(cmd, &asJSON)
	return cmd
}

func builtins() (listDocument, error) {
	list := listDocument{Version: jsonVersion}
	for _, name := range scenarios.Builtins() {
		s, err := scenarios.Load(name)
		if err != nil {
			return list, err
		}
		list.Scenarios = append(list.Scenarios, listItem{name, s.Description()})
	}
	for _, name := range scenarios.BuiltinPlans() {
		p, err := scenarios.LoadPlan(name)
		if err != nil {
			return list, err
		}
		list.Plans = append(list.Plans, listItem{name, p.Description()})
	}
	for _, z := range hybrid.NamedImpedances() {
		list.Impedances = append(list.Impedances, listItem{z.Name, z.Expression + "; " + z.Source})
	}
	for _, c := range hybrid.NamedCables() {
		list.Cables = append(list.Cables, listItem{c.Name, fmt.Sprintf("%g Ω, %g mH, %g nF and %g µS a km; %s",
			c.OhmsPerKm, c.MillihenriesPerKm, c.NanofaradsPerKm, c.MicrosiemensPerKm, c.Source)})
	}
	for _, l := range hybrid.NamedLoops() {
		list.Loops = append(list.Loops, listItem{l.Name, l.MakeUp})
	}
	return list, nil
}

func (l listDocument) writeText(w io.Writer) error {
	var b strings.Builder
	titles := []string{"Scenarios", "\nChains for plan", "\nImpedances", "\nCables", "\nLoops, in kft/AWG from the port; L is a coil"}
	for i, items := range [][]listItem{l.Scenarios, l.Plans, l.Impedances, l.Cables, l.Loops} {
		var rows [][]string
		for _, item := range items {
			rows = append(rows, []string{item.Name, item.Description})
		}
		b.WriteString(titles[i] + "\n" + report.Columns("  ", rows))
	}
	_, err := io.WriteString(w, b.String())
	return err
}
