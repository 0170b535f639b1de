package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tipring/tipring/dsp"
	"github.com/tipring/tipring/dsp/audio"
	"github.com/tipring/tipring/measure/analysis"
)

// Analysis is the outcome of the analyze command, and its JSON document.
type Analysis struct {
	Version int    `json:"version"`
	File    string `json:"file"`
	analysis.Result
	ImpulseThresholdDBm0 float64             `json:"impulse_threshold_dbm0"`
	Sent                 string              `json:"sent,omitempty"`
	Echo                 *echo               `json:"echo"`
	Echoes               []analysis.EchoPath `json:"echoes"`
	Streams              []audio.Stream      `json:"streams,omitempty"`
	Bands                []SpectrumBand      `json:"spectrum"`
}

// echo is that of a wide signal. That of a tone, or of a signal that repeats, has a null delay.
type echo struct {
	analysis.Echo
	DelayMs          *float64  `json:"delay_ms"`
	ToneHz           *float64  `json:"tone_hz,omitempty"`
	PossibleDelaysMs []float64 `json:"possible_delays_ms,omitempty"`
}

// SetEcho takes an echo whose times count from startSeconds.
func (a *Analysis) SetEcho(e analysis.Echo, startSeconds float64) {
	for i := range e.Stretches {
		e.Stretches[i].FromSeconds += startSeconds
		e.Stretches[i].ToSeconds += startSeconds
	}
	a.Echo, a.Echoes = &echo{Echo: e, DelayMs: &e.DelayMs}, e.Paths
}

// SetToneEcho takes the echo of a tone.
func (a *Analysis) SetToneEcho(e analysis.ToneEcho) {
	a.Echo = &echo{Echo: untimed(e.LossDB), ToneHz: &e.Hz}
}

// SetAmbiguousEcho takes an echo that several delays fit.
func (a *Analysis) SetAmbiguousEcho(e *analysis.AmbiguousError) {
	a.Echo = &echo{Echo: untimed(e.LossDB), PossibleDelaysMs: e.DelaysMs}
}

func untimed(lossDB float64) analysis.Echo {
	return analysis.Echo{LossDB: lossDB, Response: []analysis.EchoPoint{}, Stretches: []analysis.EchoStretch{}}
}

// AddKeyPresses takes a capture's telephone events between two times.
func (a *Analysis) AddKeyPresses(presses []audio.KeyPress, fromSeconds, toSeconds float64) {
	var events []analysis.Digit
	for _, p := range presses {
		if p.StartSeconds+p.Seconds > fromSeconds && p.StartSeconds < toSeconds {
			events = append(events, analysis.Digit{Key: p.Key, AtSeconds: p.StartSeconds, Ms: math.Round(p.Seconds*1e6) / 1000, LowDBm0: p.LevelDBm0, HighDBm0: p.LevelDBm0})
		}
	}
	a.AddEvents(events...)
}

// SpectrumBand is the power in a third of an octave.
type SpectrumBand struct {
	Hz        float64 `json:"hz"`
	LevelDBm0 float64 `json:"level_dbm0"`
}

// WithSpectrum returns the document with its spectrum in thirds of an octave.
func (a Analysis) WithSpectrum() Analysis {
	a.Bands, a.Echoes = []SpectrumBand{}, append([]analysis.EchoPath{}, a.Echoes...)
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
	page.Sections = slices.Concat(page.Sections, a.digitSection(), a.streamSection())
	if len(a.Digits) > 0 {
		var keys strings.Builder
		for _, d := range a.Digits {
			keys.WriteString(d.Key)
		}
		if page.Verdict += fmt.Sprintf("; keys %.*s", mostListed, keys.String()); keys.Len() > mostListed {
			page.Verdict += "…"
		}
	}
	switch e := a.Echo; {
	case e == nil && a.Sent != "":
		page.Verdict += "; no echo was found"
	case e == nil:
	case e.ToneHz != nil:
		page.Verdict += fmt.Sprintf("; its echo is %s dB down at %.0f Hz, and a tone shows no delay", number(e.LossDB), *e.ToneHz)
	case e.DelayMs == nil:
		var delays []string
		for _, ms := range e.PossibleDelaysMs {
			delays = append(delays, short(ms))
		}
		page.Verdict += fmt.Sprintf("; its echo is %s dB down, and its delay is ambiguous: %s ms", number(e.LossDB), strings.Join(delays, " or "))
	default:
		if page.Verdict += fmt.Sprintf("; its echo is %s dB down after %s ms", number(e.LossDB), short(*e.DelayMs)); len(e.Stretches) > 1 {
			page.Verdict += fmt.Sprintf(", in the clearest of %d stretches", len(e.Stretches))
		}
		for _, p := range a.Echoes[1:] {
			page.Verdict += fmt.Sprintf("; another is %s dB down after %s ms", number(p.LossDB), short(p.DelayMs))
		}
		page.Sections = append(append(page.Sections, a.echoSection()), stretchSection("The echo's stretches", []string{"Delay, ms", "Loss, dB"}, e.Stretches, func(s analysis.EchoStretch) []float64 {
			return []float64{s.FromSeconds, s.ToSeconds, s.DelayMs, s.LossDB}
		})...)
	}
	return page
}

const mostListed = 40

// listSection has a row for each of the first items, if there are any.
func listSection[Item any](heading string, headings []string, all []Item, row func(Item) []string) []Section {
	if len(all) == 0 {
		return nil
	}
	s := Section{Heading: heading, Table: [][]string{headings}}
	for _, item := range all[:min(len(all), mostListed)] {
		s.Table = append(s.Table, row(item))
	}
	if len(all) > mostListed {
		s.Notes = []string{fmt.Sprintf("These are the first %d of %d; --json has them all.", mostListed, len(all))}
	}
	return []Section{s}
}

// stretchSection lists stretches, whose values start with two times.
func stretchSection[Stretch analysis.Tone | analysis.EchoStretch](heading string, headings []string, all []Stretch, values func(Stretch) []float64) []Section {
	return listSection(heading, append([]string{"From, s", "To, s"}, headings...), all, func(s Stretch) (row []string) {
		for _, x := range values(s) {
			row = append(row, strconv.FormatFloat(x, 'f', 2, 64))
		}
		return row
	})
}

func (a Analysis) digitSection() []Section {
	return listSection("DTMF digits", []string{"Key", "At, s", "Length, ms", "Low, dBm0", "High, dBm0", "Twist, dB", "From"}, a.Digits, func(d analysis.Digit) []string {
		from := map[bool]string{false: "audio", true: "event"}[d.Event]
		return []string{d.Key, fmt.Sprintf("%.3f", d.AtSeconds), short(d.Ms), number(d.LowDBm0), number(d.HighDBm0), number(d.TwistDB), from}
	})
}

func (a Analysis) streamSection() []Section {
	orNone := func(n int) string {
		if n == 0 {
			return "none"
		}
		return strconv.Itoa(n)
	}
	return listSection("The capture's streams", []string{"Stream", "From", "To", "Codec", "Start, s", "Length, s", "Packets", "Answer", "Channel"}, a.Streams, func(s audio.Stream) []string {
		return []string{strconv.Itoa(s.Number), s.From.String(), s.To.String(), s.Codec, number(s.StartSeconds), number(s.Seconds), strconv.Itoa(s.Packets), orNone(s.Answer), orNone(s.Channel)}
	})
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
	for _, p := range a.Echoes[1:] {
		s.Table = append(s.Table, []string{"Another echo", number(p.LossDB) + " dB after " + short(p.DelayMs) + " ms"})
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
