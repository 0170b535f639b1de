package main

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"
	"github.com/tipring/tipring/cmd/tipring/internal/playback"
	"github.com/tipring/tipring/cmd/tipring/internal/report"
)

func listDevices(cmd *cobra.Command, asJSON bool) error {
	_, restore := playback.Hush()
	devices, err := playback.Devices()
	restore()
	if err != nil {
		return err
	}
	list := deviceList{jsonVersion, devices}
	return conclude(cmd, asJSON, list, list.writeText, true)
}

type deviceList struct {
	Version int               `json:"version"`
	Devices []playback.Device `json:"devices"`
}

func (l deviceList) writeText(w io.Writer) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "Number\tInputs\tOutputs\tRate, Hz\tDefault\tName")
	for _, d := range l.Devices {
		var roles []string
		if d.DefaultInput {
			roles = append(roles, "in")
		}
		if d.DefaultOutput {
			roles = append(roles, "out")
		}
		fmt.Fprintf(table, "%d\t%d\t%d\t%d\t%s\t%s\n", d.Number, d.Inputs, d.Outputs, d.RateHz, strings.Join(roles, ", "), report.OneLine(d.Name))
	}
	return table.Flush()
}
