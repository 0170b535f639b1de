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
	Echo                 *echo          `json:"echo"`
	Bands                []SpectrumBand `json:"spectrum"`
}

// echo is that of a wide signal, or of a tone, whose delay is null.
type echo struct {
	analysis.Echo
	DelayMs *float64 `json:"delay_ms"`
	ToneHz  *float64 `json:"tone_hz,omitempty"`
}

// SetEcho takes an echo whose times count from startSeconds.
func (a *Analysis) SetEcho(e analysis.Echo, startSeconds float64) {
	for i := range e.Stretches {
		e.Stretches[i].FromSeconds += startSeconds
		e.Stretches[i].ToSeconds += startSeconds
	}
	a.Echo = &echo{Echo: e, DelayMs: &e.DelayMs}
}

// SetToneEcho takes the echo of a tone.
func (a *Analysis) SetToneEcho(e analysis.ToneEcho) {
	a.Echo = &echo{Echo: analysis.Echo{LossDB: e.LossDB, Response: []analysis.EchoPoint{}, Stretches: []analysis.EchoStretch{}}, ToneHz: &e.Hz}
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
	page.Sections = append(page.Sections, stretchSection("Steady tones", []string{"Frequency, Hz", "Level, dBm0", "Distortion, dB"}, a.Tones, func(t analysis.Tone) []float64 {
		return []float64{t.FromSeconds, t.ToSeconds, t.Hz, t.LevelDBm0, t.DistortionDB}
	})...)
	switch e := a.Echo; {
	case e == nil && a.Sent != "":
		page.Verdict += "; no echo was found"
	case e == nil:
	case e.ToneHz != nil:
		page.Verdict += fmt.Sprintf("; its echo is %s dB down at %.0f Hz, and a tone shows no delay", number(e.LossDB), *e.ToneHz)
	default:
		if page.Verdict += fmt.Sprintf("; its echo is %s dB down after %s ms", number(e.LossDB), short(*e.DelayMs)); len(e.Stretches) > 1 {
			page.Verdict += fmt.Sprintf(", in the clearest of %d stretches", len(e.Stretches))
		}
		page.Sections = append(append(page.Sections, a.echoSection()), stretchSection("The echo's stretches", []string{"Delay, ms", "Loss, dB"}, e.Stretches, func(s analysis.EchoStretch) []float64 {
			return []float64{s.FromSeconds, s.ToSeconds, s.DelayMs, s.LossDB}
		})...)
	}
	return page
}

// stretchSection lists the stretches, if there are any. Their values start with two times.
func stretchSection[Stretch analysis.Tone | analysis.EchoStretch](heading string, headings []string, all []Stretch, values func(Stretch) []float64) []Section {
	const most = 40
	if len(all) == 0 {
		return nil
	}
	s := Section{Heading: heading, Table: [][]string{append([]string{"From, s", "To, s"}, headings...)}}
	for _, stretch := range all[:min(len(all), most)] {
		var row []string
		for _, x := range values(stretch) {
			row = append(row, strconv.FormatFloat(x, 'f', 2, 64))
		}
		s.Table = append(s.Table, row)
	}
	if len(all) > most {
		s.Notes = []string{fmt.Sprintf("These are the first %d of %d; --json has them all.", most, len(all))}
	}
	return []Section{s}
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
	e := a.Echo.Echo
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
