package workbench

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"

	"github.com/tipring/tipring/cmd/tipring/internal/report"
	"github.com/tipring/tipring/hybrid"
	"github.com/tipring/tipring/measure"
	"github.com/tipring/tipring/scenarios"
	"github.com/tipring/tipring/scenarios/design"
)

// order is what a button sends.
type order struct {
	Settings []string `json:"settings"`
	Series   string   `json:"series"`
}

// answer is a file to save, a setting to make, or a message to show.
type answer struct {
	File    string `json:"file,omitempty"`
	Setting string `json:"setting,omitempty"`
	Message string `json:"message,omitempty"`
}

func (s *Server) action(do func(context.Context, *scenarios.Scenario, order) (answer, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		var o order
		if err := json.NewDecoder(r.Body).Decode(&o); err != nil {
			http.Error(w, "The request is too long, or is not the page's.", http.StatusBadRequest)
			return
		}
		var a answer
		scenario, err := s.source.with(o.Settings)
		if err == nil {
			a, err = do(r.Context(), scenario, o)
		}
		if err != nil {
			a = answer{Message: err.Error()}
		}
		w.Header().Set("Content-Type", "application/json")
		_ = json.NewEncoder(w).Encode(a) // a client that has left needs no answer
	}
}

func scenarioFile(_ context.Context, s *scenarios.Scenario, _ order) (answer, error) {
	return answer{File: s.TOML()}, nil
}

func (s *Server) report(ctx context.Context, scenario *scenarios.Scenario, _ order) (a answer, err error) {
	suite := &report.Suite{Scenario: scenario.Name(), Seed: s.seed, Pass: true, Warnings: scenario.Warnings(), Swings: scenario.Swings()}
	suite.Unmeasured, err = scenario.RunContext(ctx, scenario.Tests(), s.seed, func(r measure.Result) error {
		suite.Add(r)
		return nil
	})
	if err != nil {
		return a, err
	}
	page := suite.Page()
	page.Description, page.Scenario, page.Seed = scenario.Description(), scenario.TOML(), s.seed
	var html bytes.Buffer
	err = page.WriteHTML(&html)
	return answer{File: html.String()}, err
}

// bestBalance is the balance command on the scenario's own loop.
func bestBalance(_ context.Context, s *scenarios.Scenario, o order) (answer, error) {
	series, err := hybrid.ParseESeries(o.Series)
	if err = errors.Join(err, s.CheckStability()); err != nil {
		return answer{}, err
	}
	end := s.Near()
	best, err := design.NewBalance(end.Port, []design.Case{{End: end, Weight: 1}}, design.Aims{Series: series})
	if err != nil {
		return answer{}, err
	}
	a := answer{Message: fmt.Sprintf("%s suits this loop best in %v: a computed echo loss of %.1f dB, from %.1f. TBRL is still read on the balance test network.",
		best.Balance, series, best.WorstEchoLossDB, best.Before.WorstEchoLossDB)}
	if end.Port.Schematic.Circuit == nil {
		a.Setting = "port.balance=" + best.Balance
	} else {
		a.Message = fmt.Sprintf("The schematic's hybrid should expect %s on this loop. To choose its parts, run tipring tune with --raise g122.echo-loss.", best.Balance)
	}
	return a, nil
}
