package measure_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/tipring/tipring/channel"
	"github.com/tipring/tipring/measure"
)

func TestATestThatCannotJudgeIsAnError(t *testing.T) {
	masked := func(m measure.Mask) measure.Test {
		return measure.Test{Mask: m, Measure: func(*measure.Bench) []measure.Point { return measure.Single(1000, measure.Reading{}) }}
	}
	for want, test := range map[string]measure.Test{
		"no reading":                   {Measure: func(*measure.Bench) []measure.Point { return nil }},
		"Measure is nil":               {},
		"x goes back from 3400 to 300": masked(measure.Mask{Min: measure.Lines(3400, 20, 300, 20)}),
		"Min: the count":               masked(measure.Mask{Min: measure.Lines(300, 20, 3400)}),
		"Max: the count":               masked(measure.Mask{Max: measure.Steps(300, -20)}),
		"corner 0 is (-Inf, NaN)":      masked(measure.Mask{Max: measure.Flat(math.NaN())}),
		"log x cannot start at 0":      masked(measure.Mask{Min: measure.Lines(0, 10, 3400, 20), LogX: true}),
		"1 signals were played into 0": {Measure: func(b *measure.Bench) []measure.Point {
			b.ConnectAll(channel.Default(), nil, nil).Play(measure.Tone(1020, 0))
			return nil
		}},
	} {
		if r, err := test.Run(1); err == nil || r.Pass || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want %q in it", err, want)
		}
	}
}

func TestARangeWithNoEndIsNamed(t *testing.T) {
	for _, r := range [][3]float64{{0, 10, 0}, {0, 10, -1}, {0, math.Inf(1), 1}, {math.NaN(), 10, 1}} {
		func() {
			defer func() {
				if got := fmt.Sprint(recover()); !strings.Contains(got, "has no end") {
					t.Errorf("Range%v: the panic is %q", r, got)
				}
			}()
			measure.Range(r[0], r[1], r[2])
		}()
	}
}
