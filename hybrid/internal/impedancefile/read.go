// Package impedancefile reads measured impedances: tables and Touchstone files.
package impedancefile

import (
	"cmp"
	"fmt"
	"math"
	"math/cmplx"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/tipring/tipring/hybrid/internal/fit"
	"github.com/tipring/tipring/internal/textfile"
)

const maxBytes = 64 << 20

// A file must cover the voice band.
const voiceLowHz, voiceHighHz = 300.0, 3400.0

var hertzIn = map[string]float64{"hz": 1, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}

// sample is a [fit.Sample] with its place in the file.
type sample struct {
	hz         float64
	reflection complex128
	line       int
}

// reading is a file's samples, and how its columns were taken.
type reading struct {
	samples []sample
	note    string
}

// Read returns a file's samples in rising order, one for each frequency, and a
// note on what was taken as what. Unless named is nil, it holds a table's headings.
func Read(path string, named []string) (all []fit.Sample, note string, err error) {
	r, err := parse(path, named)
	samples := r.samples
	if err == nil && len(samples) == 0 {
		err = fmt.Errorf("%s: no data; give a frequency and two numbers on each line", path)
	}
	if err == nil {
		samples, err = tidySamples(path, samples)
	}
	if err == nil {
		err = checkCoverage(path, samples)
	}
	if err != nil {
		return nil, "", err
	}
	all = make([]fit.Sample, len(samples))
	for i, s := range samples {
		all[i] = fit.Sample{Hz: s.hz, Reflection: s.reflection}
	}
	return all, r.note, nil
}

var (
	touchstoneName = regexp.MustCompile(`(?i)\.([syz]\dp|ts)$`)
	// A table's comment can start with # too, but does not name a format.
	optionLine = regexp.MustCompile(`(?im)^[ \t]*(#([ \t]*([kmg]?hz|[syz]|r[ \t]+[\d.]+)\b)*[ \t]*(ri|ma|db)\b([ \t]+([kmg]?hz|[syz]|r[ \t]+[\d.]+))*[ \t]*(!.*)?$|\[version\])`)
	// A shorter option line leaves the format to its default.
	shortOptionLine = regexp.MustCompile(`(?im)\A(\s*!.*\n)*\s*#([ \t]*([kmg]?hz|[syz]|r[ \t]+[\d.]+)\b)*[ \t]*(!.*)?\n(\s*!.*\n)*\s*[\d.+[]`)
)

// parse goes by the content, and by the name only where a form has no mark of its own.
func parse(path string, named []string) (reading, error) {
	text, err := textfile.Read(path, maxBytes)
	if err != nil {
		return reading{}, err
	}
	head := text[:min(len(text), 1<<18)]
	switch extension := strings.ToLower(filepath.Ext(path)); {
	case named != nil:
		return parseTable(path, text, named)
	case optionLine.MatchString(head):
		return parseTouchstone(path, text)
	case ltspiceHeader.MatchString(head):
		return parseLTspice(path, text)
	case traceParameter.MatchString(head):
		return parseTraces(path, text)
	case extension == ".zma":
		return parseZMA(path, text)
	case shortOptionLine.MatchString(head) && !slices.Contains([]string{".csv", ".tsv", ".txt"}, extension):
		return parseTouchstone(path, text)
	}
	r, err := parseTable(path, text, nil)
	if err != nil && touchstoneName.MatchString(path) {
		return parseTouchstone(path, text)
	}
	return r, err
}

// tidySamples sorts the samples and averages those of one frequency.
func tidySamples(path string, samples []sample) ([]sample, error) {
	// Noise takes a nearly lossless load a little past total reflection.
	const mostReflection, mostScatter = 1.01, 0.05
	slices.SortStableFunc(samples, func(a, b sample) int { return cmp.Compare(a.hz, b.hz) })
	tidy, repeats := samples[:0], 0.0
	for _, s := range samples {
		switch size := cmplx.Abs(s.reflection); {
		case s.hz < 0 || math.IsInf(s.hz, 0):
			return nil, fmt.Errorf("%s:%d: %g Hz is not a frequency; correct or remove the line", path, s.line, s.hz)
		case !(size <= mostReflection) && s.hz >= fit.LowHz && s.hz <= fit.HighHz:
			return nil, fmt.Errorf("%s:%d: the impedance is active at %g Hz (its resistance is negative); "+
				"check the calibration, and the file's format and units", path, s.line, s.hz)
		case len(tidy) == 0 || s.hz != tidy[len(tidy)-1].hz:
			tidy, repeats = append(tidy, s), 1
			continue
		}
		mean := &tidy[len(tidy)-1]
		if cmplx.Abs(s.reflection-mean.reflection) > mostScatter {
			return nil, fmt.Errorf("%s:%d: %g Hz is also on line %d, with another value; keep one sweep in a file", path, s.line, s.hz, mean.line)
		}
		repeats++
		mean.reflection += (s.reflection - mean.reflection) / complex(repeats, 0)
	}
	return tidy, nil
}

func checkCoverage(path string, samples []sample) error {
	const slack, widestRatio = 1.001, 2.5
	if low, high := samples[0].hz, samples[len(samples)-1].hz; low > voiceLowHz*slack || high < voiceHighHz/slack {
		return fmt.Errorf("%s: the data runs from %s to %s and misses the voice band; measure from 300 to 3400 Hz at least, or correct the unit",
			path, frequencyText(low), frequencyText(high))
	}
	for i, above := range samples[1:] {
		if below := samples[i]; above.hz > voiceLowHz*slack && below.hz < voiceHighHz/slack && above.hz > widestRatio*below.hz {
			return fmt.Errorf("%s:%d: no data between %s and %s, in the voice band; measure at every octave at least",
				path, above.line, frequencyText(below.hz), frequencyText(above.hz))
		}
	}
	return nil
}

func frequencyText(hz float64) string {
	for _, unit := range []string{"GHz", "MHz"} {
		if size := hertzIn[strings.ToLower(unit)]; hz >= size {
			return fmt.Sprintf("%.6g %s", hz/size, unit)
		}
	}
	return fmt.Sprintf("%.6g Hz", hz)
}
