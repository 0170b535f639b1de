package workbench

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"

	"github.com/tipring/tipring/cmd/tipring/internal/report"
	"github.com/tipring/tipring/scenarios"
)

// download answers with a file of the present moment, or with why there is none.
func (s *Server) download(write func(context.Context, io.Writer, moment) error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		s.session.follow()
		now, _ := s.session.watch()
		var file bytes.Buffer
		if err := write(r.Context(), &file, now); err != nil {
			http.Error(w, err.Error(), http.StatusConflict)
			return
		}
		w.Header().Set("Content-Type", "application/octet-stream")
		_, _ = file.WriteTo(w) // a client that has left needs no answer
	}
}

func writeScenario(_ context.Context, w io.Writer, now moment) error {
	_, err := io.WriteString(w, now.present.scenario.TOML())
	return err
}

// netlistPath gives a built-in's netlist a name too.
func netlistPath(s *scenarios.Scenario) string {
	path, _ := s.Value("port.schematic.file") // Rewrite refuses a port that has none
	if name, builtin := strings.CutPrefix(path, "builtin:"); builtin {
		return name + ".cir"
	}
	return path
}

// writeNetlist gives the user's own file with the present values, and every other byte as it was.
func writeNetlist(_ context.Context, w io.Writer, now moment) error {
	if now.broken != nil {
		return now.broken
	}
	s := now.present.scenario
	text, err := s.Rewrite(netlistPath(s), nil)
	if err == nil {
		_, err = w.Write(text)
	}
	return err
}

func (s *Server) writeReport(ctx context.Context, w io.Writer, now moment) error {
	if problems := now.problems(); len(problems) > 0 {
		return errors.New(problems[0].Text)
	}
	c := now.present
	suite, err := c.wholeSuite(ctx)
	if err != nil {
		return err
	}
	var pinned []report.Section
	if now.pinned != nil {
		earlier, err := now.pinned.wholeSuite(ctx)
		if err != nil {
			return fmt.Errorf("the pinned state: %w", err)
		}
		suite.Earlier = report.Pinned(*earlier)
		pinned = []report.Section{{Heading: "The pinned state", Notes: []string{earlier.Verdict(), "On the files as they then were:"}, Command: s.command(now.pinned)}}
	}
	page := suite.Page()
	page.Description, page.Scenario, page.Seed = c.scenario.Description(), c.scenario.TOML(), c.seed
	page.Sections = append(page.Sections, pinned...)
	page.Warn(now.step.Warnings...)
	if len(now.step.Notes) > 0 {
		page.Sections = append(page.Sections, report.Section{Heading: "How these values were chosen", Notes: now.step.Notes})
	}
	return page.WriteHTML(w)
}
