package main

import (
	"io"
	"strconv"
	"strings"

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
	rows := [][]string{{"Number", "Inputs", "Outputs", "Rate, Hz", "Default", "Name"}}
	for _, d := range l.Devices {
		var roles []string
		if d.DefaultInput {
			roles = append(roles, "in")
		}
		if d.DefaultOutput {
			roles = append(roles, "out")
		}
		rows = append(rows, []string{strconv.Itoa(d.Number), strconv.Itoa(d.Inputs), strconv.Itoa(d.Outputs), strconv.Itoa(d.RateHz), strings.Join(roles, ", "), d.Name})
	}
	_, err := io.WriteString(w, report.Columns("", rows))
	return err
}
