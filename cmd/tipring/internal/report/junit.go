package report

import (
	"encoding/xml"
	"fmt"
	"io"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/tipring/tipring/measure"
)

type junitSuites struct {
	XMLName xml.Name   `xml:"testsuites"`
	Suite   junitSuite `xml:"testsuite"`
}

type junitSuite struct {
	Name       string          `xml:"name,attr"`
	Tests      int             `xml:"tests,attr"`
	Failures   int             `xml:"failures,attr"`
	Errors     int             `xml:"errors,attr"`
	Skipped    int             `xml:"skipped,attr"`
	Properties []junitProperty `xml:"properties>property"`
	Cases      []junitCase     `xml:"testcase"`
	Warnings   string          `xml:"system-err,omitempty"`
}

type junitProperty struct {
	Name  string `xml:"name,attr"`
	Value string `xml:"value,attr"`
}

type junitCase struct {
	Name    string        `xml:"name,attr"`
	Class   string        `xml:"classname,attr"`
	Failure *junitOutcome `xml:"failure"`
	Skipped *junitOutcome `xml:"skipped"`
	Reading string        `xml:"system-out"`
}

type junitOutcome struct {
	Message string `xml:"message,attr"`
	Detail  string `xml:",chardata"`
}

// WriteJUnit writes a test case for each test. One with no limit cannot pass or
// fail, so it counts as skipped.
func (s *Suite) WriteJUnit(w io.Writer) error {
	suite := junitSuite{
		Name: s.Scenario, Tests: len(s.Tests), Failures: s.count(failed), Skipped: s.count(graded(measure.NoLimit)),
		Properties: []junitProperty{{"seed", strconv.FormatUint(s.Seed, 10)}, {"version", Version()}},
		Warnings:   strings.Join(s.Warnings, "\n"),
	}
	for _, r := range s.Tests {
		c := junitCase{Name: r.ID, Class: junitClass(s.Scenario), Reading: r.Clause + ": " + pointText(r, r.Worst()) + inCorner(r)}
		skipped := "measured, but has no limit"
		if r.NotShown != "" {
			c.Reading = r.Clause + inCorner(r) + ": " + remarks(r)
			skipped = c.Reading
		}
		if r.Margin == nil && r.Pass {
			c.Skipped = &junitOutcome{Message: skipped}
		}
		if !r.Pass {
			c.Failure = &junitOutcome{Message: c.Reading}
			if r.Inconclusive {
				c.Failure.Message = "inconclusive: " + c.Reading
			}
			for _, p := range r.Points {
				if p.Margin() < 0 || p.Spoiled != "" {
					c.Failure.Detail += pointText(r, p) + "\n"
				}
			}
		}
		suite.Cases = append(suite.Cases, c)
	}
	text, err := xml.MarshalIndent(junitSuites{Suite: suite}, "", "  ")
	if err == nil {
		_, err = fmt.Fprintf(w, "%s%s\n", xml.Header, text)
	}
	return err
}

// junitClass is a scenario's name with no folder, extension or dot: Jenkins
// takes all before the last dot for a package.
func junitClass(scenario string) string {
	name := filepath.Base(scenario)
	if extension := filepath.Ext(name); strings.EqualFold(extension, ".toml") && extension != name {
		name = strings.TrimSuffix(name, extension)
	}
	return strings.ReplaceAll(name, ".", "_")
}

func pointText(r measure.Result, p measure.Point) string {
	text := number(p.Value) + " " + r.Unit
	if p.Spoiled != "" {
		text += " (spoiled by " + p.Spoiled + ")"
	}
	if p.AtFloor {
		text += " (at the noise floor)"
	}
	if r.XUnit != "" {
		text += " at " + where(r, p)
	}
	if finite(p.Margin()) {
		text += fmt.Sprintf("; limit %s (%s); margin %s", limitText(p), r.Grade, number(p.Margin()))
	}
	return text
}
