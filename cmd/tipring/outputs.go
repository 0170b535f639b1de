package main

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tipring/tipring/cmd/tipring/internal/report"
	"github.com/tipring/tipring/internal/outfile"
	"github.com/tipring/tipring/scenarios"
)

// output is a file that a flag may ask for.
type output struct {
	flag, path string
	write      func(io.Writer) error
}

// checkName catches a flag whose file was forgotten, and which took the next argument for it.
func (o output) checkName() error {
	inputKinds := []string{".toml", ".jsonl", ".wav", ".au", ".al", ".ul", ".sln", ".asc", ".kicad_sch"}
	switch {
	case o.path == "-":
		return errors.New(o.flag + ": standard output carries the results; name a file")
	case strings.HasPrefix(o.path, "--") || o.flag != "--write" && slices.Contains(inputKinds, strings.ToLower(filepath.Ext(o.path))):
		return fmt.Errorf("%s %s: that looks like an input or a flag; put the name of the file to write after %[1]s", o.flag, o.path)
	}
	return nil
}

// writeOutputs puts no file in place until all are written.
func writeOutputs(outputs ...output) error {
	return workThenWrite(func() error { return nil }, outputs...)
}

// workThenWrite is writeOutputs for work that takes time: an output that cannot
// be written is refused before the work starts.
func workThenWrite(work func() error, outputs ...output) error {
	var paths []string
	for _, o := range outputs {
		if err := o.checkName(); err != nil {
			return err
		}
		paths = append(paths, o.path)
	}
	if err := outfile.Check(paths...); err != nil {
		return err
	}
	var asked []output
	var files []*outfile.File
	for _, o := range outputs {
		if o.path == "" {
			continue
		}
		file, err := outfile.Create(o.path)
		if err != nil {
			return fmt.Errorf("%s: %w", o.flag, err)
		}
		defer file.Discard()
		asked, files = append(asked, o), append(files, file)
	}
	if err := work(); err != nil {
		return err
	}
	// The work may have read more files.
	if err := outfile.Check(paths...); err != nil {
		return err
	}
	for i, o := range asked {
		if err := o.write(files[i]); err != nil {
			return fmt.Errorf("%s: %w", o.flag, err)
		}
	}
	for _, file := range files {
		if err := file.Commit(); err != nil {
			return err
		}
	}
	return nil
}

// writeHTML signs a page with what it takes to make it again.
func (f *scenarioFlags) writeHTML(w io.Writer, page report.Page, s *scenarios.Scenario) error {
	page.Scenario, page.Seed = s.TOML(), f.seed
	return writePage(w, page)
}
