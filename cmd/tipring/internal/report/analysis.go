package report

import (
	"fmt"
	"math"
	"strconv"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/measure/analysis"
)

// Analysis is the outcome of the analyze command, and its JSON document.
type Analysis struct {
	Version int    `json:"version"`
	File    string `json:"file"`
	analysis.Result
	ImpulseThresholdDBm0 float64        `json:"impulse_threshold_dbm0"`
	Sent                 string         `json:"sent,omitempty"`
	Echo                 *analysis.Echo `json:"echo"`
	Bands                []SpectrumBand `json:"spectrum"`
}

// SpectrumBand is the power in a third of an octave.
type SpectrumBand struct {
	Hz        float64 `json:"hz"`
	LevelDBm0 float64 `json:"level_dbm0"`
}

// WithSpectrum returns the document with its spectrum in thirds of an octave.
func (a Analysis) WithSpectrum() Analysis {
	a.Bands = []SpectrumBand{}
	for third := 16.0; math.Pow(10, (third-0.5)/10) < float64(a.RateHz)/2; third++ {
		low, high := math.Pow(10, (third-0.5)/10), math.Pow(10, (third+0.5)/10)
		level := a.Spectrum.Weighted(func(hz float64) float64 {
			if hz < low || hz >= high {
				return 0
			}
			return 1
		})
		a.Bands = append(a.Bands, SpectrumBand{math.Round(math.Pow(10, third/10)), level})
	}
	return a
}

// Page lays the readings out.
func (a Analysis) Page() Page {
	verdict := fmt.Sprintf("%s: %s s at %d Hz, %s dBm0", a.File, short(a.Seconds), a.RateHz, number(a.LevelDBm0))
	rows := [][]string{{"Reading", "Value"}, {"Mean level", number(a.LevelDBm0) + " dBm0"}}
	noise, impulses := "Weighted noise", "not counted: the signal is too loud; raise --impulse-threshold"
	if a.ToneHz != nil {
		noise += ", without the tone"
		rows = append(rows, []string{"Tone", fmt.Sprintf("%.1f Hz at %s dBm0", *a.ToneHz, number(*a.ToneDBm0))},
			[]string{"Signal to total distortion", number(*a.TotalDistortionDB) + " dB"})
	} else {
		rows = append(rows, []string{"Tone", "none"})
	}
	if a.Impulses != nil {
		impulses = strconv.Itoa(*a.Impulses)
	}
	rows = append(rows, []string{noise, number(a.NoiseDBm0p) + " dBm0p, " + number(a.NoiseDBrnC0) + " dBrnC0"},
		[]string{"Impulses above " + short(a.ImpulseThresholdDBm0) + " dBm0", impulses})
	page := Page{Title: "Analysis of " + a.File, Verdict: verdict, Sections: []Section{{Heading: "Recording", Table: rows, Charts: a.spectrumChart()}}}
	if a.Echo != nil {
		page.Verdict += fmt.Sprintf("; its echo is %s dB down after %s ms", number(a.Echo.LossDB), short(a.Echo.DelayMs))
		page.Sections = append(page.Sections, a.echoSection())
	} else if a.Sent != "" {
		page.Verdict += "; no echo was found"
	}
	return page
}

// spectrumChart keeps the peaks where bins are closer than a pixel.
func (a Analysis) spectrumChart() []Chart {
	const lowestHz, pixel = 20, 1.005
	s, curve := a.Spectrum, Series{Style: Solid}
	for k, power := range s.Power {
		p, last := XY{float64(k) * s.BinHz, max(dsp.PowerDB(power/s.BinHz), -160)}, len(curve.Points)-1
		switch {
		case p.X < lowestHz:
		case last >= 0 && p.X < pixel*curve.Points[last].X:
			curve.Points[last].Y = max(curve.Points[last].Y, p.Y)
		default:
			curve.Points = append(curve.Points, p)
		}
	}
	if len(curve.Points) < 2 {
		return nil
	}
	return []Chart{{Title: "Spectrum", X: Axis{Label: "Frequency, Hz", Log: true}, Y: Axis{Label: "Density, dBm0 in 1 Hz"}, Series: []Series{curve}}}
}

func (a Analysis) echoSection() Section {
	e := a.Echo
	s := Section{Heading: "Echo of " + a.Sent, Table: [][]string{
		{"Reading", "Value"}, {"Delay", short(e.DelayMs) + " ms"}, {"Loss of this signal", number(e.LossDB) + " dB"},
	}}
	if e.ClockPPM != 0 {
		s.Table = append(s.Table, []string{"Clock offset, allowed for", short(e.ClockPPM) + " ppm"})
	}
	if e.WeightedLossDB != nil {
		s.Table = append(s.Table, []string{"Echo loss (G.122 4.2)", number(*e.WeightedLossDB) + " dB"})
	} else {
		s.Notes = []string{"G.122's echo loss needs the whole voice band above the noise; send noise or a sweep."}
	}
	response := Series{Style: Dots}
	for _, p := range e.Response {
		response.Points = append(response.Points, XY{p.Hz, p.LossDB})
		if p.Hz == 300 || p.Hz == 500 || p.Hz == 3400 || p.Hz < 3400 && math.Mod(p.Hz, 1000) == 0 {
			s.Table = append(s.Table, []string{"Loss at " + short(p.Hz) + " Hz", number(p.LossDB) + " dB"})
		}
	}
	if len(response.Points) > 0 {
		s.Charts = []Chart{{Title: "Echo path", X: Axis{Label: "Frequency, Hz", Log: true}, Y: Axis{Label: "Loss, dB"}, Series: []Series{response}}}
	}
	return s
}
