package workbench

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"

	"github.com/tipring/tipring/cmd/tipring/internal/report"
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
